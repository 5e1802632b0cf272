/* Unpacks a request into a tree. Only pmconform writes to this program, so the input is trusted to be well formed. */
#include <stdlib.h>
#include <string.h>

#include "private.h"

struct name {
	const char *text;
	unsigned int length;
};

static struct {
	size_t count;
	struct name all[UINT16_MAX + 1];
} *names;

struct cursor {
	const struct cell *cell;
	const char *text;
};

void request_init(void)
{
	names = calloc(1, sizeof(*names));
}

static void learn_names(const char *at, const char *end)
{
	for (; at < end; at += strlen(at) + 1)
		names->all[names->count++] = (struct name){ strdup(at), strlen(at) };
}

static void read_text(struct cursor *cursor, struct json *value)
{
	char *text = memcpy(request_memory(value->number + 1), cursor->text, value->number);

	text[value->number] = '\0';
	cursor->text += value->number;
	value->text = text;
}

static void read_values(struct cursor *cursor, struct json *parent)
{
	struct json *values = request_memory(parent->number * sizeof(*values));

	parent->first = parent->number ? values : NULL;
	for (struct json *value = values, *end = values + parent->number; value < end; value++) {
		const struct cell *cell = cursor->cell++;

		*value = (struct json){ .kind = cell->kind, .number = cell->number, .next = value + 1 < end ? value + 1 : NULL };
		if (parent->kind == JSON_OBJECT) {
			value->key = names->all[cell->name].text;
			value->key_length = names->all[cell->name].length;
			parent->key_lengths |= 1ULL << (value->key_length % 64);
		}
		if (value->kind == JSON_STRING)
			read_text(cursor, value);
		else if (value->kind == JSON_ARRAY || value->kind == JSON_OBJECT)
			read_values(cursor, value);
	}
}

const struct json *request_unpack(const struct frame *frame)
{
	const char *new_names = (const char *)(frame + 1) + frame->cell_bytes;
	struct cursor cursor = { (const struct cell *)(frame + 1), new_names + frame->name_bytes };
	struct json holder = { .kind = JSON_ARRAY, .number = 1 };

	learn_names(new_names, cursor.text);
	read_values(&cursor, &holder);
	return holder.first;
}

long long decimal_value(const char *text)
{
	return strtoll(text, NULL, 10);
}
