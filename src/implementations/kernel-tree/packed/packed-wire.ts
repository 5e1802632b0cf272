/** Cuts the harness's output into frames. */
import { excerpt, Garbled, MAX_MESSAGE_BYTES, type Wire } from "../../process/wire.js";
import {
  CELLS_SIZE_AT,
  HEADER_BYTES,
  MAGIC,
  MAGIC_AT,
  NAMES_SIZE_AT,
  TEXT_SIZE_AT,
  wordAt,
} from "./format.js";
import { Packer } from "./packer.js";
import { type Frame, Unpacker } from "./unpacker.js";

export class PackedWire implements Wire {
  private readonly packer = new Packer();
  private readonly unpacker = new Unpacker();
  /** The pieces of a frame that is not complete. They are joined only once it is. */
  private pieces: Buffer[] = [];
  private missingBytes = 0;

  encode(messages: readonly object[]): Buffer {
    return this.packer.frames(messages);
  }

  *decode(chunk: Buffer, likelyMessage?: () => object | undefined): Iterable<unknown> {
    this.pieces.push(chunk);
    this.missingBytes -= chunk.length;
    if (this.missingBytes > 0) return;
    const bytes = this.pieces.length === 1 ? chunk : Buffer.concat(this.pieces);
    this.pieces = [];
    for (let start = 0; start < bytes.length; ) {
      const end = start + this.sizeAt(bytes, start);
      if (end > bytes.length) {
        this.pieces = [bytes.subarray(start)];
        this.missingBytes = end - bytes.length;
        return;
      }
      yield this.unpacker.read(this.frameIn(bytes, start, end), likelyMessage?.());
      start = end;
    }
  }

  leftOver(): string | undefined {
    return this.pieces.length === 0 ? undefined : "half an answer on stdout";
  }

  /** That of the header, until the header is there to say more. */
  private sizeAt(bytes: Buffer, start: number): number {
    if (bytes.length - start < HEADER_BYTES) return HEADER_BYTES;
    if (wordAt(bytes, start + MAGIC_AT) !== MAGIC) {
      const [printed] = bytes.toString("latin1", start, start + 200).split(/[\n\xfe]/);
      throw new Garbled(`it printed ${excerpt(printed)} on stdout; logs belong on stderr`);
    }
    const size =
      HEADER_BYTES +
      wordAt(bytes, start + CELLS_SIZE_AT) +
      wordAt(bytes, start + NAMES_SIZE_AT) +
      wordAt(bytes, start + TEXT_SIZE_AT);
    if (size > MAX_MESSAGE_BYTES)
      throw new Garbled(`it flooded stdout with an answer of over ${MAX_MESSAGE_BYTES / 2 ** 20} MiB`);
    return size;
  }

  private frameIn(bytes: Buffer, start: number, end: number): Frame {
    const cellsStart = start + HEADER_BYTES;
    const namesStart = cellsStart + wordAt(bytes, start + CELLS_SIZE_AT);
    const textStart = namesStart + wordAt(bytes, start + NAMES_SIZE_AT);
    return {
      cells: new DataView(bytes.buffer, bytes.byteOffset + cellsStart, namesStart - cellsStart),
      newNames: bytes.toString("latin1", namesStart, textStart),
      text: bytes.toString("latin1", textStart, end),
    };
  }
}
