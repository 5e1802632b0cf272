/**
 * The protocol's messages, packed: as JSON they would cost more than the model does. Only pmconform
 * and the harness that it builds speak this, so it has no version. c/host/packed.h is its twin.
 *
 * A message is a frame: a header, cells, the field names not sent before, and text.
 * - Each new name ends in a NUL, and takes the next number.
 * - A cell is one value: its kind, the number of its name if it is a field, and a double. The members
 *   of a list or a record follow its cell, whose double counts them.
 * - The cell of a string has its length. The strings themselves are joined, in order, as the text.
 */
import { endianness } from "node:os";

export const IS_LITTLE_ENDIAN = endianness() === "LE";

/** No text starts with these bytes, so a stray print is told from a frame. */
export const MAGIC = 0xfe_fd_fd_fe;

/** Offsets of the header's four u32. The last three are sizes in bytes. */
export const [MAGIC_AT, CELLS_SIZE_AT, NAMES_SIZE_AT, TEXT_SIZE_AT] = [0, 4, 8, 12];
export const HEADER_BYTES = 16;

/** Offsets of a cell's u16, u16 and double. */
export const [KIND_AT, NAME_AT, NUMBER_AT] = [0, 2, 4];
export const CELL_BYTES = 12;

export const [NULL, BOOLEAN, NUMBER, STRING, LIST, RECORD] = [0, 1, 2, 3, 4, 5];
