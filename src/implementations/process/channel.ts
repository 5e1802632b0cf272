/** One life of a child process, as messages out and messages in. */
import { type Child, type CommandLine, startChild, stopChild } from "../../host/children.js";
import { Garbled, type Wire } from "./wire.js";

export interface Listener {
  readonly likelyMessage?: () => object | undefined;
  onMessage(message: unknown): void;
  /** Called at most once, and nothing is heard after it. */
  onLoss(cause: string): void;
}

const LOG_TAIL_CHARS = 2000;
/** The end of output and the exit arrive in either order. The exit status says more. */
const EXIT_GRACE_MS = 200;

export class Channel {
  private readonly child: Child;
  private isOpen = true;
  private logTail = "";

  constructor(
    command: CommandLine,
    private readonly wire: Wire,
    private readonly listener: Listener,
  ) {
    this.child = startChild(command);
    this.child.stdout.on("data", (chunk: Buffer) => this.receive(chunk));
    this.child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.logTail = (this.logTail + text).slice(-LOG_TAIL_CHARS);
    });
    this.child.stdout.once("end", () =>
      setTimeout(() => this.lose("it closed its standard output"), EXIT_GRACE_MS).unref(),
    );
    this.child.once("error", (error) => this.lose(`it could not be run: ${error.message}`));
    this.child.once("close", (status, signal) =>
      this.lose(signal ? `it was killed by ${signal}` : `it exited with status ${status}`),
    );
  }

  send(messages: readonly object[]): void {
    this.child.stdin.write(this.wire.encode(messages));
  }

  /** Ends the process, and words a cause with what else is known. */
  abandon(cause: string): string {
    this.isOpen = false;
    stopChild(this.child);
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    const leftOver = this.wire.leftOver();
    const half = leftOver === undefined ? "" : `, leaving ${leftOver}`;
    const log = this.logTail.trim() === "" ? "" : `\nIts stderr ended with:\n${this.logTail.trimEnd()}`;
    return cause + half + log;
  }

  /** Lets it exit by itself, so that it can write out coverage data and the like. */
  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.child.stdin.end();
    await new Promise((resolve) => {
      this.child.once("exit", resolve);
      setTimeout(resolve, EXIT_GRACE_MS * 5).unref();
    });
    this.abandon("");
  }

  private lose(cause: string): void {
    if (this.isOpen) this.listener.onLoss(this.abandon(cause));
  }

  private receive(chunk: Buffer): void {
    if (!this.isOpen) return;
    try {
      for (const message of this.wire.decode(chunk, this.listener.likelyMessage)) {
        this.listener.onMessage(message);
        if (!this.isOpen) return;
      }
    } catch (error) {
      if (!(error instanceof Garbled)) throw error;
      this.lose(error.message);
    }
  }
}
