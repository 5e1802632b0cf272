/** A 1 GB capture: memory, time against Node's own splitting of lines, and growth with size. */
import { execFileSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { BOARD, first, healthyRun, printed } from "../support/captures.js";
import { CLI } from "../support/cli.js";

const GB = 1e9;
const ROUNDS = 3;

const READLINE = `let lines = 0;
require("readline").createInterface({ input: fs.createReadStream(process.argv[1]) }).on("line", () => lines++);`;
const SPLIT = `let lines = 0, rest = "";
fs.createReadStream(process.argv[1], "utf8").on("data", (text) => {
  const parts = (rest + text).split("\\n");
  rest = parts.pop();
  lines += parts.length;
});`;
/** CPU time is less at the mercy of other work on the machine than the clock is. */
const METER = `import { writeFileSync } from "node:fs";
process.on("exit", () => writeFileSync(process.env.USAGE, JSON.stringify(process.resourceUsage())));`;

/** Returns how many cpu_idle events it wrote. */
function writeCapture(path, bytes) {
  const records = healthyRun(50);
  const descriptor = openSync(path, "w");
  let idleEvents = 0;
  for (let written = 0; written < bytes; ) {
    const batch = first(10_000, records);
    idleEvents += batch.filter(({ name }) => name === "cpu_idle").length;
    written += writeSync(descriptor, printed(batch));
  }
  closeSync(descriptor);
  return idleEvents;
}

function measure(folder, args) {
  const usage = join(folder, "usage.json");
  const meter = pathToFileURL(join(folder, "meter.mjs")).href;
  const options = { env: { ...process.env, USAGE: usage }, maxBuffer: 2 ** 26 };
  const stdout = execFileSync(process.execPath, ["--import", meter, ...args], options);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(readFileSync(usage, "utf8"));
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6, stdout };
}

function figuresIn(folder) {
  const [large, small, board] = ["large.txt", "small.txt", "board.json"].map((name) => join(folder, name));
  writeFileSync(join(folder, "meter.mjs"), METER);
  writeFileSync(board, JSON.stringify(BOARD));
  const idleEvents = writeCapture(large, GB);
  writeCapture(small, GB / 4);
  const trace = (path) => [CLI, "trace", path, "--platform", board, "--json"];
  const commands = [trace(large), trace(small), ["-e", READLINE, large], ["-e", SPLIT, large]];
  const rounds = Array.from({ length: ROUNDS }, () => commands.map((args) => measure(folder, args)));
  const [whole, quarter, readline, split] = commands.map((_, at) =>
    Math.min(...rounds.map((round) => round[at].seconds)),
  );
  const { events } = JSON.parse(rounds[0][0].stdout);
  if (events.cpu_idle !== idleEvents)
    throw new Error(`read ${events.cpu_idle} of ${idleEvents} cpu_idle events`);
  const times = `${whole.toFixed(1)} s; readline ${readline.toFixed(1)} s, split() ${split.toFixed(1)} s`;
  return [
    {
      name: "trace: peak memory for 1 GB",
      value: Math.max(...rounds.map(([run]) => run.megabytes)),
      unit: "MB",
      atMost: 250,
    },
    {
      name: "trace: time against splitting lines",
      value: whole / Math.min(readline, split),
      unit: "times",
      atMost: 3,
      detail: times,
    },
    { name: "trace: time for 1 GB against 250 MB", value: whole / quarter, unit: "times", atMost: 4.6 },
  ];
}

export default async function traceBenchmark() {
  const folder = mkdtempSync(join(tmpdir(), "pmconform-bench-"));
  try {
    return figuresIn(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
