/** A Linux source tree's own PM QoS and cpuidle code, compiled for user space. */
import { createHash } from "node:crypto";
import type { Implementation } from "../../engine/implementation.js";
import { SUITE_IDS } from "../../profiles/registry.js";
import { StartError } from "../../scenario/errors.js";
import { processImplementation } from "../process/process.js";
import { buildCached } from "./build.js";
import { PackedWire } from "./packed/packed-wire.js";
import { type Release, releaseOf } from "./release.js";
import { collectSources, OWN_FOLDER, type Sources } from "./sources.js";

export interface KernelTreeOptions {
  /** Source files of the user's own governors. */
  readonly governors?: readonly string[];
  readonly timeoutMs?: number;
  /** Another way to the program, for edited sources or a coverage build. */
  readonly build?: (sources: Sources) => Promise<string>;
}

function hashesOf(sources: Sources): Record<string, string> {
  const real = [...sources].filter(([path]) => path.endsWith(".c") && !path.startsWith(OWN_FOLDER));
  return Object.fromEntries(
    real.map(([path, text]) => [path, createHash("sha256").update(text).digest("hex").slice(0, 16)]),
  );
}

interface Built {
  readonly program: string;
  readonly sources: Sources;
  readonly notes: readonly string[];
}

/** The SPM drivers use much of the kernel. In a release that the shims were not made for, they must not cost the other suites. */
async function buildTree(
  tree: string,
  release: Release,
  { governors, build = buildCached }: KernelTreeOptions,
): Promise<Built> {
  const built = async (sources: Sources, ...notes: string[]): Promise<Built> => ({
    program: await build(sources),
    sources,
    notes: [...release.notes, ...notes],
  });
  try {
    return await built(collectSources(tree, governors));
  } catch (error) {
    if (release.hasProfile || !(error instanceof StartError)) throw error;
    return built(
      collectSources(tree, governors, false),
      "its SPM drivers do not build against the shims, and are left out",
    );
  }
}

export async function kernelTreeImplementation(
  tree: string,
  options: KernelTreeOptions = {},
): Promise<Implementation> {
  const { governors = [], timeoutMs } = options;
  const release = releaseOf(tree);
  const { version, profile } = release;
  const { program, sources, notes } = await buildTree(tree, release, options);
  const running = await processImplementation(
    { program, args: [] },
    `Linux ${version} in ${tree}`,
    timeoutMs,
    PackedWire,
  );
  const { suites = [], newGovernors: users = [] } = running.capabilities;
  if (governors.length > 0 && users.length === 0) {
    await running.close();
    throw new StartError(
      `${governors.join(", ")}: no governor was registered. Call cpuidle_register_governor() from an initcall.`,
    );
  }
  const newGovernors = [...new Set([...users, ...suites.filter((suite) => !SUITE_IDS.includes(suite))])];
  return {
    ...running,
    capabilities: { ...running.capabilities, newGovernors },
    preferredSuites: users.length > 0 ? users : undefined,
    profile,
    notes: [
      ...notes,
      ...newGovernors.map((name) => `the governor ${name} has no model, so invariants alone judge it`),
    ],
    origin: { source: `Linux ${version}, compiled from its source`, provenance: hashesOf(sources) },
  };
}
