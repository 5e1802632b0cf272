/**
 * Writes JSON lines straight into bytes. With JSON.stringify, joining and encoding as UTF-8, the check
 * of a quick program would be about a seventh slower.
 */
const [NEWLINE, QUOTE, COMMA, ZERO, COLON, BACKSLASH] = Buffer.from('\n",0:\\');
const [OPEN_LIST, CLOSE_LIST, OPEN_RECORD, CLOSE_RECORD] = Buffer.from("[]{}");
const IS_ESCAPED = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(code < 0x20 || code === QUOTE || code === BACKSLASH),
);

/** Left free after every write: enough for a number, or for the punctuation that follows. */
const SLACK_BYTES = 32;

class Writer {
  private bytes = Buffer.allocUnsafe(2 ** 16);
  private length = 0;

  lines(values: readonly unknown[]): Buffer {
    this.length = 0;
    for (const value of values) {
      this.value(value);
      this.byte(NEWLINE);
    }
    return Buffer.from(this.bytes.subarray(0, this.length));
  }

  private value(value: unknown): void {
    if (typeof value === "number") this.number(value);
    else if (typeof value === "string") this.text(value);
    else if (typeof value === "boolean") this.ascii(value ? "true" : "false");
    else if (typeof value !== "object" || value === null) this.ascii("null");
    else if (Array.isArray(value)) this.list(value);
    else this.record(value as Record<string, unknown>);
  }

  private list(items: readonly unknown[]): void {
    this.byte(OPEN_LIST);
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.byte(COMMA);
      this.value(items[at]);
    }
    this.byte(CLOSE_LIST);
  }

  private record(record: Readonly<Record<string, unknown>>): void {
    let separator = OPEN_RECORD;
    for (const field in record) {
      const value = record[field];
      if (value === undefined) continue;
      this.bytes[this.length++] = separator;
      this.text(field);
      this.bytes[this.length++] = COLON;
      if (typeof value === "number") this.number(value);
      else this.value(value);
      separator = COMMA;
    }
    if (separator === OPEN_RECORD) this.byte(OPEN_RECORD);
    this.byte(CLOSE_RECORD);
  }

  private text(text: string): void {
    const { length } = text;
    const bytes = this.room(length);
    const start = this.length + 1;
    let escapes = 0;
    for (let at = 0; at < length; at++) {
      const code = text.charCodeAt(at);
      escapes |= code < IS_ESCAPED.length ? IS_ESCAPED[code] : 1;
      bytes[start + at] = code;
    }
    if (escapes) this.raw(JSON.stringify(text));
    else {
      bytes[start - 1] = QUOTE;
      bytes[start + length] = QUOTE;
      this.length = start + length + 1;
    }
  }

  private number(value: number): void {
    if ((value | 0) !== value || value < 0) {
      this.ascii(Number.isFinite(value) ? String(value) : "null");
      return;
    }
    const bytes = this.room(0);
    let end = this.length + 1;
    for (let power = 10; power <= value; power *= 10) end++;
    for (let at = end - 1, rest = value | 0; at >= this.length; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
    this.length = end;
  }

  /** For a few characters, a loop is quicker than a call into Node. */
  private ascii(text: string): void {
    const bytes = this.room(text.length);
    for (let at = 0; at < text.length; at++) bytes[this.length++] = text.charCodeAt(at);
  }

  private raw(json: string): void {
    // No UTF-16 unit takes more than three bytes.
    const written = this.room(3 * json.length).write(json, this.length);
    this.length += written;
  }

  private byte(code: number): void {
    this.room(0)[this.length++] = code;
  }

  private room(count: number): Buffer {
    const needed = this.length + count + SLACK_BYTES;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * needed);
    return this.bytes;
  }
}

const writer = new Writer();

/** For plain data, the same bytes as JSON.stringify of each value and a newline. */
export function jsonLines(values: readonly unknown[]): Buffer {
  return writer.lines(values);
}
