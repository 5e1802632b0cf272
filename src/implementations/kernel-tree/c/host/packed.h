/* A message as it travels. packed/format.ts describes the format. */
#include <stdint.h>

#define FRAME_MAGIC 0xfefdfdfe

/* Followed by the cells, the new names and the text. */
struct frame {
	uint32_t magic, cell_bytes, name_bytes, text_bytes;
} __attribute__((packed, may_alias));

struct cell {
	/* An enum json_kind. */
	uint16_t kind;
	uint16_t name;
	double number;
} __attribute__((packed, may_alias));

static inline size_t frame_bytes(const struct frame *frame)
{
	return sizeof(*frame) + (size_t)frame->cell_bytes + frame->name_bytes + frame->text_bytes;
}
