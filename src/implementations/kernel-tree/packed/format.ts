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

const IS_LITTLE_ENDIAN = endianness() === "LE";

/** No text starts with these bytes, so a stray print is told from a frame. */
export const MAGIC = 0xfe_fd_fd_fe;

/** Offsets of the header's four u32. The last three are sizes in bytes. */
export const [MAGIC_AT, CELLS_SIZE_AT, NAMES_SIZE_AT, TEXT_SIZE_AT] = [0, 4, 8, 12];
export const HEADER_BYTES = 16;

/** Offsets of a cell's u16, u16 and double. */
const [KIND_AT, NAME_AT, NUMBER_AT] = [0, 2, 4];
export const CELL_BYTES = 12;

/** In the order of the harness's enum json_kind. */
export const [NULL, BOOLEAN, NUMBER, STRING, LIST, RECORD] = [0, 1, 2, 3, 4, 5];

export function wordAt(bytes: Buffer, at: number): number {
  return IS_LITTLE_ENDIAN ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
}

export function putWord(view: DataView, at: number, word: number): void {
  view.setUint32(at, word, IS_LITTLE_ENDIAN);
}

export function kindOf(view: DataView, cell: number): number {
  return view.getUint16(cell + KIND_AT, IS_LITTLE_ENDIAN);
}

export function nameOf(view: DataView, cell: number): number {
  return view.getUint16(cell + NAME_AT, IS_LITTLE_ENDIAN);
}

export function numberOf(view: DataView, cell: number): number {
  return view.getFloat64(cell + NUMBER_AT, IS_LITTLE_ENDIAN);
}

export function putCell(view: DataView, cell: number, kind: number, name: number, number: number): void {
  view.setUint16(cell + KIND_AT, kind, IS_LITTLE_ENDIAN);
  view.setUint16(cell + NAME_AT, name, IS_LITTLE_ENDIAN);
  view.setFloat64(cell + NUMBER_AT, number, IS_LITTLE_ENDIAN);
}
