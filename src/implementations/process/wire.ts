/** How messages become bytes and back. A wire serves one life of one process. */
export interface Wire {
  encode(messages: readonly object[]): Buffer;
  /** Hands on each message that the chunk completes, while the receiver is open. Throws Garbled. */
  decode(chunk: Buffer, receiver: Receiver): void;
  /** Words what has come of a message that is not complete, if anything has. */
  leftOver(): string | undefined;
}

export interface Receiver {
  readonly isOpen: boolean;
  /** A guess at the next message. A wire may hand on this very object, if the message equals it. */
  likelyMessage?(): object | undefined;
  onMessage(message: unknown): void;
}

/** The process wrote something that is no message. */
export class Garbled extends Error {}

export const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

const EXCERPT_CHARS = 120;

export function excerpt(text: string): string {
  return JSON.stringify(text.length > EXCERPT_CHARS ? `${text.slice(0, EXCERPT_CHARS)}...` : text);
}
