/* Packs answers, and writes them. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "private.h"

/* A power of two, and several times as many as there are literals that name a field. */
#define NAME_SLOTS 1024

static struct {
	struct buffer frames, new_names;
	/* Hashed by address. A name is numbered by its first use. */
	struct { const char *literal; uint16_t number; } names[NAME_SLOTS];
	uint16_t name_count;
} *output;

static void grow(struct buffer *buffer, size_t length)
{
	buffer->capacity = 2 * length;
	buffer->bytes = realloc(buffer->bytes, buffer->capacity);
	if (!buffer->bytes)
		abort();
}

static inline void append(struct buffer *buffer, const void *bytes, size_t length)
{
	if (!length)
		return;
	if (buffer->length + length > buffer->capacity)
		grow(buffer, buffer->length + length);
	memcpy(buffer->bytes + buffer->length, bytes, length);
	buffer->length += length;
}

static void move(struct buffer *to, struct buffer *from)
{
	append(to, from->bytes, from->length);
	from->length = 0;
}

static uint16_t number_of(const char *name)
{
	size_t slot = (size_t)name % NAME_SLOTS;

	while (output->names[slot].literal && output->names[slot].literal != name)
		slot = (slot + 1) % NAME_SLOTS;
	if (!output->names[slot].literal) {
		append(&output->new_names, name, strlen(name) + 1);
		output->names[slot].literal = name;
		output->names[slot].number = output->name_count++;
	}
	return output->names[slot].number;
}

void pack_number(struct members *into, const char *name, enum json_kind kind, long long number)
{
	struct cell cell = { kind, name ? number_of(name) : 0, number };

	append(&into->cells, &cell, sizeof(cell));
	into->count++;
}

void pack_text(struct members *into, const char *name, const char *text, size_t length)
{
	pack_number(into, name, JSON_STRING, length);
	append(&into->text, text, length);
}

void pack_members(struct members *into, const char *name, enum json_kind kind, struct members *members)
{
	pack_number(into, name, kind, members->count);
	move(&into->cells, &members->cells);
	move(&into->text, &members->text);
	members->count = 0;
}

void forget_members(struct members *members)
{
	members->count = members->cells.length = members->text.length = 0;
}

void output_init(void)
{
	output = calloc(1, sizeof(*output));
}

void output_message(struct members *fields)
{
	struct cell record = { JSON_OBJECT, 0, fields->count };
	struct frame frame = { FRAME_MAGIC, sizeof(record) + fields->cells.length, output->new_names.length, fields->text.length };

	append(&output->frames, &frame, sizeof(frame));
	append(&output->frames, &record, sizeof(record));
	move(&output->frames, &fields->cells);
	move(&output->frames, &output->new_names);
	move(&output->frames, &fields->text);
	fields->count = 0;
}

size_t output_pending(void)
{
	return output->frames.length;
}

void output_flush(void)
{
	for (size_t done = 0; done < output->frames.length;) {
		ssize_t written = write(STDOUT_FILENO, output->frames.bytes + done, output->frames.length - done);

		if (written < 0)
			exit(1);
		done += written;
	}
	output->frames.length = 0;
}
