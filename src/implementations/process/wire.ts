/** How messages become bytes and back. A wire serves one life of one process. */
export interface Wire {
  encode(messages: readonly object[]): Buffer;
  /**
   * Each message that the chunk completes, read only when it is asked for. Throws Garbled.
   *
   * @param likelyMessage - guesses the next one. A wire may give that very object, if the message equals it.
   */
  decode(chunk: Buffer, likelyMessage?: () => object | undefined): Iterable<unknown>;
  /** Words what has come of a message that is not complete, if anything has. */
  leftOver(): string | undefined;
}

/** The process wrote something that is no message. */
export class Garbled extends Error {}

export const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

const EXCERPT_CHARS = 120;

export function excerpt(text: string): string {
  return JSON.stringify(text.length > EXCERPT_CHARS ? `${text.slice(0, EXCERPT_CHARS)}...` : text);
}
