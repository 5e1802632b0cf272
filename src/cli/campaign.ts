/** One run of `check`: saved findings first, then the search, then what only its end can show. */
import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import { distinct, type Finding, isKnown } from "../engine/finding.js";
import type { Implementation } from "../engine/implementation.js";
import { plan } from "../engine/plan.js";
import { type SearchResult, search } from "../engine/search.js";
import type { SearchOptions, Shard } from "../engine/suite-search.js";
import { AcceptedFailures } from "../files/accepted.js";
import { FindingsFolder } from "../files/findings-folder.js";
import { loadPlatform } from "../files/platform-file.js";
import { replaySaved } from "../files/saved-findings.js";
import { writeShard } from "../files/shards.js";
import { staleDeviations } from "../files/witnesses.js";
import { tuneHeapForSearch } from "../host/heap.js";
import type { Choice } from "../implementations/choice.js";
import { withImplementation } from "../implementations/open.js";
import { WorkerPool } from "../implementations/workers.js";
import type { Spec } from "../profiles/profile.js";
import type { RunReport } from "../report/run-report.js";
import { InputError, messageOf, StartError } from "../scenario/errors.js";
import type { Platform } from "../scenario/platform.js";
import { interruptSignal } from "./interrupt.js";
import { flagsOf } from "./options.js";
import { Progress } from "./progress.js";

export interface CampaignOptions extends Choice {
  readonly suite?: readonly string[];
  readonly platform?: string;
  readonly seed?: number;
  readonly runs?: number;
  /** In milliseconds. */
  readonly time?: number;
  readonly invariantsOnly?: boolean;
  readonly workers?: number;
  readonly shard?: Shard;
  readonly accept?: string;
  readonly out: string;
  readonly fresh?: boolean;
}

/** Below these, starting workers costs about as much as they save. */
const LONG_RUN_MS = 10_000;
const LONG_RUN_SCENARIOS = 100_000;

class Campaign {
  private readonly seed: number;
  private readonly folder: FindingsFolder;
  private readonly signal = interruptSignal();
  private readonly errors: string[] = [];

  constructor(
    private readonly implementation: Implementation,
    private readonly options: CampaignOptions,
    private readonly progress: Progress,
    private readonly accepted?: AcceptedFailures,
  ) {
    this.seed = options.seed ?? randomInt(2 ** 31);
    this.folder = new FindingsFolder(options.out, implementation.name, this.seed);
    accepted?.checkSuites(implementation);
  }

  async run(platform?: Platform): Promise<RunReport> {
    const { implementation, options, folder, signal, seed, errors } = this;
    const { specs, skipped } = plan(implementation, {
      profile: options.profile,
      suites: options.suite,
      platform,
    });
    errors.push(...staleDeviations(specs));
    this.recordShard({ tallies: [], findings: [], seconds: 0 }, false);
    // Shards can share a folder, and each would replay the others' findings.
    const saved = await replaySaved(
      options.fresh || options.shard ? undefined : options.out,
      implementation,
      specs,
      { ...options, signal },
    );
    const result = await this.search(specs, platform);
    const found = folder.sync(result.findings);
    const findings = distinct(
      [...found, ...saved.findings.map((finding) => this.accepted?.excuse(finding) ?? finding)],
      "first",
    );
    const audit = signal.aborted ? undefined : await implementation.audit?.(options.out);
    errors.push(...(audit?.errors ?? []), ...(await this.staleEntries(specs, findings)));
    this.recordShard(result, !signal.aborted);
    const notes = [...(implementation.notes ?? []), ...saved.notes, ...(audit?.notes ?? []), ...folder.notes];
    const identity = { implementation: implementation.name, flags: flagsOf(options), seed };
    return {
      ...identity,
      ...result,
      findings,
      skipped,
      notes,
      errors,
      capture: audit?.capture,
      interrupted: signal.aborted,
    };
  }

  private async search(specs: readonly Spec[], platform?: Platform): Promise<SearchResult> {
    const { runs, time: timeMs, invariantsOnly, shard } = this.options;
    const excuseFor: SearchOptions["excuseFor"] = ({ suite }, failure) =>
      this.accepted?.excuseFor(suite.id, failure);
    const workers = this.workerCount(specs);
    const runner = workers > 1 ? new WorkerPool(this.options, workers) : undefined;
    let latest: SearchResult | undefined;
    const onProgress = (soFar: SearchResult, findingsChanged: boolean): void => {
      latest = soFar;
      if (findingsChanged) this.folder.sync(soFar.findings);
      this.progress.update(soFar);
    };
    try {
      const options = {
        seed: this.seed,
        runs,
        timeMs,
        platform,
        invariantsOnly,
        shard,
        signal: this.signal,
        excuseFor,
      };
      return await search(this.implementation, specs, options, { runner, onProgress });
    } catch (error) {
      // An implementation that will not start again must not cost what has been found.
      if (!(error instanceof StartError) || !latest || latest.findings.every(isKnown)) throw error;
      this.errors.push(messageOf(error));
      return latest;
    } finally {
      await runner?.close();
    }
  }

  private workerCount(specs: readonly Spec[]): number {
    const { workers, runs = 0, time = 0, shard } = this.options;
    // Guests under emulation use every core as it is.
    if (this.implementation.realMachine) return 1;
    const isLong = time >= LONG_RUN_MS || (runs * specs.length) / (shard?.count ?? 1) >= LONG_RUN_SCENARIOS;
    return workers ?? (isLong ? availableParallelism() : 1);
  }

  private async staleEntries(specs: readonly Spec[], findings: readonly Finding[]): Promise<string[]> {
    if (!this.accepted || this.signal.aborted) return [];
    return this.accepted.stale(this.implementation, specs, (suite) => {
      const ofSuite = findings.filter(({ scenario }) => scenario.suite === suite);
      // A shard, or a search that stopped at a new finding, has not had its full chance.
      return this.options.shard || !ofSuite.every(isKnown) ? undefined : ofSuite;
    });
  }

  private recordShard({ tallies, seconds }: SearchResult, finished: boolean): void {
    const { options, implementation, seed, errors } = this;
    if (!options.shard) return;
    try {
      writeShard(options.out, {
        ...options.shard,
        finished,
        implementation: implementation.name,
        flags: flagsOf(options),
        seed,
        seconds,
        errors,
        tallies: [...tallies],
      });
    } catch (error) {
      // Before the search nothing is lost by stopping. After it, the report still has to come.
      if (!(error instanceof InputError) || tallies.length === 0) throw error;
      errors.push(error.message);
    }
  }
}

export async function runCampaign(options: CampaignOptions): Promise<RunReport> {
  const platform = options.platform === undefined ? undefined : loadPlatform(options.platform);
  const accepted = options.accept === undefined ? undefined : new AcceptedFailures(options.accept);
  tuneHeapForSearch();
  const progress = new Progress();
  progress.say("starting");
  try {
    return await withImplementation(options, (implementation) =>
      new Campaign(implementation, options, progress, accepted).run(platform),
    );
  } finally {
    progress.clear();
  }
}
