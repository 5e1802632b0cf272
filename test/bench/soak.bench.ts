/** Resident memory over a ten-minute run against a kernel tree. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "../support/bugs.js";
import { CLI } from "../support/cli.js";
import { kernelTree } from "../support/trees.js";

export default async function soak() {
  const out = mkdtempSync(join(tmpdir(), "pmconform-bench-"));
  const args = [
    "check",
    "--kernel-tree",
    await kernelTree("6.12"),
    "--time",
    "10m",
    "--workers",
    "1",
    "--seed",
    "1",
    "--out",
    out,
  ];
  const child = spawn(process.execPath, [CLI, ...args], {
    stdio: "ignore",
  });
  const samplesMb = [];
  const timer = setInterval(
    () =>
      samplesMb.push(
        Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))?.[1]) / 1024,
      ),
    1000,
  );
  const [status] = await once(child, "exit");
  clearInterval(timer);
  rmSync(out, { recursive: true });
  if (status !== 0) throw new Error(`the run ended with status ${status}`);
  const byMinute = Array.from({ length: 10 }, (_, minute) =>
    median(samplesMb.slice(60 * minute, 60 * (minute + 1))),
  );
  return [
    {
      name: "memory in the tenth minute against the second",
      value: byMinute[9] / byMinute[1],
      unit: "times",
      atMost: 1.2,
      detail: `MB by minute: ${byMinute.map(Math.round).join(", ")}`,
    },
  ];
}
