/** A worker of the pool. Its first line of input chooses the implementation, and each further line is a job. */
import { createInterface } from "node:readline";
import { LocalRunner } from "../engine/batch.js";
import { tuneHeapForSearch } from "../host/heap.js";
import { messageOf } from "../scenario/errors.js";
import { openImplementation } from "./open.js";
import type { WorkerAnswer } from "./workers.js";

let runner: Promise<LocalRunner> | undefined;
let previous: Promise<unknown> = Promise.resolve();

async function answerTo(line: string): Promise<WorkerAnswer> {
  try {
    return { batch: await (await (runner as Promise<LocalRunner>)).run(JSON.parse(line)) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

tuneHeapForSearch();
// Exiting through process.exit() is what ends the implementation.
process.on("SIGTERM", () => process.exit());
process.stdout.on("error", () => process.exit());
createInterface({ input: process.stdin })
  .on("close", () => process.exit())
  .on("line", (line) => {
    if (runner)
      previous = previous.then(async () => process.stdout.write(`${JSON.stringify(await answerTo(line))}\n`));
    else {
      runner = openImplementation(JSON.parse(line)).then((implementation) => new LocalRunner(implementation));
      // Each job reports a failure to start.
      runner.catch(() => undefined);
    }
  });
