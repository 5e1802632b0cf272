/** Writes messages as frames. */
import * as format from "./format.js";

// Local constants are folded into the compiled code, and imported ones are not.
const {
  BOOLEAN,
  CELL_BYTES,
  IS_LITTLE_ENDIAN,
  KIND_AT,
  LIST,
  NAME_AT,
  NULL,
  NUMBER,
  NUMBER_AT,
  RECORD,
  STRING,
} = format;

export class Packer {
  private readonly numbers = new Map<string, number>();
  private bytes = Buffer.alloc(2 ** 16);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private newNames = "";
  private text = "";

  frames(messages: readonly object[]): Buffer {
    this.length = 0;
    for (const message of messages) this.frame(message);
    return Buffer.from(this.bytes.subarray(0, this.length));
  }

  private frame(message: object): void {
    const header = this.take(format.HEADER_BYTES);
    this.value(message, 0);
    const cellBytes = this.length - header - format.HEADER_BYTES;
    this.word(header + format.MAGIC_AT, format.MAGIC);
    this.word(header + format.CELLS_SIZE_AT, cellBytes);
    this.word(header + format.NAMES_SIZE_AT, this.characters(this.newNames));
    this.word(header + format.TEXT_SIZE_AT, this.characters(this.text));
    this.newNames = this.text = "";
  }

  private value(value: unknown, name: number): void {
    if (typeof value === "number") this.cell(NUMBER, name, value);
    else if (typeof value === "string") {
      this.cell(STRING, name, value.length);
      this.text += value;
    } else if (typeof value === "boolean") this.cell(BOOLEAN, name, value ? 1 : 0);
    else if (typeof value !== "object" || value === null) this.cell(NULL, name, 0);
    else if (Array.isArray(value)) {
      this.cell(LIST, name, value.length);
      for (const item of value) this.value(item, 0);
    } else this.record(value as Record<string, unknown>, name);
  }

  private record(record: Readonly<Record<string, unknown>>, name: number): void {
    const cell = this.cell(RECORD, name, 0);
    let count = 0;
    for (const field in record) {
      const value = record[field];
      if (value === undefined) continue;
      this.value(value, this.numbers.get(field) ?? this.define(field));
      count++;
    }
    this.view.setFloat64(cell + NUMBER_AT, count, IS_LITTLE_ENDIAN);
  }

  private define(name: string): number {
    this.newNames += `${name}\0`;
    return this.numbers.set(name, this.numbers.size).size - 1;
  }

  private cell(kind: number, name: number, number: number): number {
    const at = this.take(CELL_BYTES);
    this.view.setUint16(at + KIND_AT, kind, IS_LITTLE_ENDIAN);
    this.view.setUint16(at + NAME_AT, name, IS_LITTLE_ENDIAN);
    this.view.setFloat64(at + NUMBER_AT, number, IS_LITTLE_ENDIAN);
    return at;
  }

  private word(at: number, value: number): void {
    this.view.setUint32(at, value, IS_LITTLE_ENDIAN);
  }

  /** A byte each. The schemas allow other characters than ASCII only in labels, which the harness does not read. */
  private characters(text: string): number {
    const at = this.take(text.length);
    return text === "" ? 0 : this.bytes.write(text, at, "latin1");
  }

  private take(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.bytes.length) this.grow();
    return at;
  }

  private grow(): void {
    const larger = Buffer.alloc(2 * this.length);
    this.bytes.copy(larger);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
