import { readdirSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { shippedPath } from "../../src/files/shipped.js";
import { pmconform, scratch } from "../support/cli.js";
import { editedTree } from "../support/edited-tree.js";
import { kernelTree, SERIES } from "../support/trees.js";

const trees = Object.fromEntries(
  await Promise.all(SERIES.map(async (series) => [series, await kernelTree(series)])),
);
const SUITES = "qos,dev-qos,menu,teo,ladder,haltpoll";
const MENU = "drivers/cpuidle/governors/menu.c";
const QOS = "kernel/power/qos.c";

const check = (tree, args, options) =>
  pmconform(["check", "--kernel-tree", tree, "--seed", "1", "--json", ...args], options);
const freshFindings = (run) => run.json().findings.filter(({ known }) => !known);

describe.each(SERIES)("Linux %s", (series) => {
  test("does as its profile does, and its known faults are found unaided", async () => {
    const run = await check(trees[series], ["--suite", SUITES, "--runs", "20000"]);
    expect(freshFindings(run)).toEqual([]);
    expect(run.status).toBe(0);
    expect(run.json().suites.map(({ profile, scenarios }) => [profile, scenarios])).toEqual(
      Array(6).fill([`linux-${series}`, 20000]),
    );
    const known = run.json().findings.map(({ deviation }) => deviation);
    expect(known).toEqual(
      expect.arrayContaining(["ladder-bottom-rung-ignores-limit", "ladder-drops-into-disabled-state"]),
    );
    expect(known.includes("menu-latency-after-tick-stop")).toBe(series === "6.1");
  });

  test("still does what its golden traces and witnesses recorded", async () => {
    const folders = [
      shippedPath("golden", `linux-${series}`),
      shippedPath("golden", "deviations", `linux-${series}`),
    ];
    const run = await pmconform(["replay", ...folders, "--kernel-tree", trees[series], "--json"]);
    expect(freshFindings(run)).toEqual([]);
    expect(run.json().scenarios).toBeGreaterThan(40);
  });

  test("is identified from its behaviour", async () => {
    const { suites, bugs } = (
      await pmconform(["identify", "--kernel-tree", trees[series], "--suite", "qos,menu,teo", "--json"])
    ).json();
    expect(suites.map(({ nearest }) => nearest)).toEqual(Array(3).fill(`linux-${series}`));
    const found = bugs.filter(({ id }) => id === "menu-latency-after-tick-stop");
    expect(found).toMatchObject(
      series === "6.1"
        ? [{ fix: expect.stringMatching(/^779b1a1cb13a/), witness: { steps: expect.any(Array) } }]
        : [],
    );
  });
});

describe("a one-line edit", () => {
  test.each([
    ["qos", QOS, /value < 0 &&/, "value <= 0 &&", 8],
    ["qos", "lib/plist.c", /node->prio < iter->prio/, "node->prio > iter->prio", 8],
    ["dev-qos", "drivers/base/power/qos.c", /val == mask/, "val >= mask", 8],
    ["menu", MENU, /<= 400\)/, "< 400)", 30],
    ["menu", MENU, /DECAY 8/, "DECAY 9", 30],
    ["teo", "drivers/cpuidle/governors/teo.c", /total \/ 8/, "total / 9", 30],
    ["ladder", "drivers/cpuidle/governors/ladder.c", /PROMOTION_COUNT 4/, "PROMOTION_COUNT 5", 30],
    ["haltpoll", "drivers/cpuidle/governors/haltpoll.c", /block_ns <= /, "block_ns < ", 30],
  ])("is caught by %s in %s (%s), and shrunk", async (suite, path, from, to, maxSteps) => {
    const run = await check(editedTree(trees["6.12"], path, from, to), ["--suite", suite, "--runs", "50000"]);
    expect(run.status).toBe(1);
    expect(Math.max(...freshFindings(run).map(({ steps }) => steps.length))).toBeLessThanOrEqual(maxSteps);
  });

  test.each([
    ["BUG_ON(value == 0);", "crash", /BUG at kernel\/power\/qos.c:\d+/],
    ["if (value == 0) *(int *)0 = 1;", "crash", /NULL pointer/],
    ["while (value == 0) barrier();", "hang", /soft lockup/],
    ["if (value == 0) spin_lock(&pm_qos_lock);", "hang", /deadlock/],
    ["while (value == 0) trace_pm_qos_add_request(value);", "hang", /goes on adding to "traced"/],
    ["WARN_ON(value == 0);", "divergence", /warned/],
    ["if (value == 0) trace_pm_qos_add_request(-2147483648);", "divergence", /request -2147483648/],
  ])("that adds %s is a %s", async (line, kind, message) => {
    const tree = editedTree(trees["6.12"], QOS, /\ttrace_pm_qos_add_request/, `${line}$&`);
    expect(freshFindings(await check(tree, ["--suite", "qos"]))).toMatchObject([
      { kind, message: expect.stringMatching(message), steps: [{ value: 0 }] },
    ]);
  });
});

test("a platform whose labels are not ASCII runs as any other", async () => {
  const states = ["\u5f85\u673a", "C2 \u{1f4a4}"].map((name, at) => ({
    name,
    exitLatencyNs: at * 1000,
    targetResidencyNs: at * 5000,
  }));
  const cwd = scratch({ "p.json": JSON.stringify({ name: "\u0100 \u20ac", cpus: 1, idle: [{ states }] }) });
  const run = await check(trees["6.12"], ["--suite", "menu", "--platform", "p.json", "--runs", "200"], {
    cwd,
  });
  expect(run.json()).toMatchObject({ scenarios: 200 });
  expect(freshFindings(run)).toEqual([]);
});

describe("the build", () => {
  test("writes nothing into the tree, and two runs can share a cold cache", async () => {
    const tree = editedTree(trees["6.12"], "Makefile", /PATCHLEVEL = 12/, "PATCHLEVEL = 14");
    const listing = () =>
      readdirSync(tree, { recursive: true }).map((name) => [name, statSync(`${tree}/${name}`).mtimeMs]);
    const [before, env] = [listing(), { PMCONFORM_CACHE: scratch() }];
    const runs = await Promise.all(
      [1, 2].map(() => check(tree, ["--suite", "qos", "--runs", "10"], { env })),
    );
    expect(runs.map(({ status }) => status)).toEqual([0, 0]);
    expect(runs[0].json().notes).toEqual([
      expect.stringMatching(/Linux 6.14.* has no profile.*nearest, linux-6.12/),
    ]);
    expect(listing()).toEqual(before);
    expect(readdirSync(env.PMCONFORM_CACHE).filter((name) => name.startsWith("unfinished"))).toEqual([]);
  });

  test("says what to do without a compiler", async () => {
    const run = await check(trees["6.12"], [], { env: { PATH: "/nowhere", CC: "" } });
    expect(run).toMatchObject({ status: 3, stderr: expect.stringContaining("apt-get install gcc") });
  });

  test("names a file that does not compile, and takes the header that it advises", async () => {
    const tree = editedTree(trees["6.12"], MENU, /\tdata->needs_update = 1;/, "vendor_hook();$&");
    expect(await check(tree, [])).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/menu.c:\d+.*vendor_hook[\s\S]*PMCONFORM_CFLAGS/),
    });
    const env = { PMCONFORM_CFLAGS: `-include ${scratch({ "vendor.h": "#define vendor_hook()" })}/vendor.h` };
    expect((await check(tree, ["--suite", "menu", "--runs", "100"], { env })).status).toBe(0);
  });
});

describe("a user's own governor", () => {
  const governor = (test) => `#include <linux/cpuidle.h>
static int pick(struct cpuidle_driver *drv, struct cpuidle_device *dev, bool *stop_tick)
{
	int best = -1, quickest = -1;
	for (int i = 0; i < drv->state_count; i++) {
		if (dev->states_usage[i].disable)
			continue;
		if (quickest < 0 || drv->states[i].exit_latency_ns < drv->states[quickest].exit_latency_ns)
			quickest = i;
		if (${test} <= cpuidle_governor_latency_req(dev->cpu))
			best = i;
	}
	return best >= 0 ? best : max(quickest, 0);
}
static struct cpuidle_governor mine = { .name = "deepest", .rating = 1, .select = pick };
static int __init init(void) { return cpuidle_register_governor(&mine); }
postcore_initcall(init);
`;
  const judged = (test) =>
    check(trees["6.12"], ["--governor", "mine.c"], { cwd: scratch({ "mine.c": governor(test) }) });

  test("passes if it keeps the invariants", async () => {
    const run = await judged("drv->states[i].exit_latency_ns");
    expect(run.json()).toMatchObject({ findings: [], suites: [{ suite: "deepest", scenarios: 5000 }] });
  });

  test("fails if it does not, with a finding that replays", async () => {
    const run = await judged("drv->states[i].exit_latency_ns - 1000");
    const [{ rule, file }] = freshFindings(run);
    expect(rule).toBe("idle.latency-limit");
    expect(
      (
        await pmconform(["replay", file, "--kernel-tree", trees["6.12"], "--governor", "mine.c"], {
          cwd: run.cwd,
        })
      ).status,
    ).toBe(1);
  });
});
