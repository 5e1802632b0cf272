/** Spreads batches over processes. Each has its own instance of the implementation. */
import type { Batch, BatchRunner, Job } from "../engine/batch.js";
import { ownScript } from "../host/children.js";
import { StartError } from "../scenario/errors.js";
import type { Choice } from "./choice.js";
import { Channel } from "./process/channel.js";
import { JsonWire } from "./process/json-wire.js";

export type WorkerAnswer = { readonly batch: Batch } | { readonly error: string };

/** Enough that no worker waits while an older batch is still being waited for. */
const JOBS_PER_WORKER = 4;

class Worker {
  /** Oldest first, as the answers come. */
  readonly waiting: { resolve(batch: Batch): void; reject(error: Error): void }[] = [];
  readonly channel: Channel;
  private loss: Error | undefined;

  constructor(choice: Choice) {
    // SIGKILL would give it no chance to end its own children.
    const command = { ...ownScript("./worker-main", import.meta.url, []), stopSignal: "SIGTERM" as const };
    this.channel = new Channel(command, new JsonWire(), {
      onMessage: (message) => this.hear(message as WorkerAnswer),
      onLoss: (cause) => {
        this.loss = new StartError(`a worker was lost: ${cause}`);
        for (const job of this.waiting.splice(0)) job.reject(this.loss);
      },
    });
    this.channel.send([choice]);
  }

  run(job: Job): Promise<Batch> {
    if (this.loss) return Promise.reject(this.loss);
    this.channel.send([job]);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private hear(answer: WorkerAnswer): void {
    const job = this.waiting.shift();
    if ("batch" in answer) job?.resolve(answer.batch);
    else job?.reject(new StartError(answer.error));
  }
}

export class WorkerPool implements BatchRunner {
  readonly capacity: number;
  private readonly workers: readonly Worker[];

  constructor(choice: Choice, count: number) {
    this.workers = Array.from({ length: count }, () => new Worker(choice));
    this.capacity = count * JOBS_PER_WORKER;
  }

  run(job: Job): Promise<Batch> {
    return this.workers
      .reduce((idlest, worker) => (worker.waiting.length < idlest.waiting.length ? worker : idlest))
      .run(job);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map(({ channel }) => channel.close()));
  }
}
