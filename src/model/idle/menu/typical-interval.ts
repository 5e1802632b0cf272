/**
 * menu's repeating-pattern detector. If the last eight sleeps lie close together, their mean
 * predicts the next. The longest are set aside as outliers, as long as six remain.
 * Follows get_typical_interval() in drivers/cpuidle/governors/menu.c.
 */
import { S32_MAX, U32_MAX } from "../../../scenario/numbers.js";
import type { Explain } from "../../model.js";
import { zeros } from "../governor.js";

export const NO_PATTERN = U32_MAX;

const HISTORY_LENGTH = 8;
const QUORUM = 6;
/** A standard deviation of 20 us is close at any mean, and even among fewer than six. */
const CLOSE_VARIANCE = 400;
/** Otherwise the mean has to exceed six standard deviations. */
const DEVIATIONS_SQUARED = 36;
/** Below this, 36 times a squared sample is exact in a double. */
const EXACT_SQUARE_US = 2 ** 23;
/** Beyond that, doubles near 2^62 are off by a few thousand, which is well within this. */
const MOST_ROUNDING = 2 ** 20;
/** Takes a place in the history and counts for nothing. */
const BLANK = -1;

function meanIsSixDeviations(samplesUs: readonly number[], meanUs: number): boolean {
  const squares = samplesUs.reduce((sum, sample) => sum + BigInt(sample - meanUs) ** 2n, 0n);
  return BigInt(meanUs) ** 2n > BigInt(DEVIATIONS_SQUARED) * (squares / BigInt(samplesUs.length));
}

/** A shortcut. Among eight samples, these two alone give a deviation of a quarter of their gap, which is over both bounds. */
function areFarApart(shortestUs: number, longestUs: number): boolean {
  return longestUs > 3 * shortestUs + 81;
}

function meanOf(sortedUs: readonly number[], from: number, to: number): number {
  let totalUs = 0;
  for (let at = from; at < to; at++) totalUs += sortedUs[at];
  return (totalUs / (to - from)) | 0;
}

/** Judges the samples from index `from` to just before `to`, which ascend. */
function areClose(sortedUs: readonly number[], from: number, to: number, meanUs: number): boolean {
  const count = to - from;
  const longestUs = sortedUs[to - 1];
  let squares = 0;
  for (let at = from; at < to; at++) squares += (sortedUs[at] - meanUs) * (sortedUs[at] - meanUs);
  const variance = Math.floor(squares / count);
  if (variance <= CLOSE_VARIANCE) return true;
  if (count < QUORUM) return false;
  const margin = meanUs * meanUs - DEVIATIONS_SQUARED * variance;
  const isTooNearToTell = longestUs >= EXACT_SQUARE_US && Math.abs(margin) < MOST_ROUNDING;
  return isTooNearToTell ? meanIsSixDeviations(sortedUs.slice(from, to), meanUs) : margin > 0;
}

/** Closes the gap that `old` leaves, then opens one for `value`. Branches here would mostly be mispredicted. */
function replaceInOrder(sorted: number[], old: number, value: number): void {
  let place = 0;
  for (let at = 0; at < HISTORY_LENGTH - 1; at++) {
    sorted[at] = sorted[at + +(sorted[at] >= old)];
    place += +(sorted[at] < value);
  }
  for (let at = HISTORY_LENGTH - 1; at > 0; at--) sorted[at] = sorted[at - +(at > place)];
  sorted[place] = value;
}

export class RecentSleeps {
  private constructor(
    private readonly ringUs: number[],
    private oldest: number,
    /** The same samples, blanks first and then from short to long. */
    private readonly sortedUs: number[],
    /** The mean of the samples that lie close together, or BLANK if none do. */
    private meanUs: number,
    /** The longest of those samples. */
    private longestUs: number,
  ) {}

  /** A history starts out as sleeps of 0. */
  static zeroed(): RecentSleeps {
    return new RecentSleeps(zeros(HISTORY_LENGTH), 0, zeros(HISTORY_LENGTH), 0, 0);
  }

  copy(): RecentSleeps {
    return new RecentSleeps(
      this.ringUs.slice(),
      this.oldest,
      this.sortedUs.slice(),
      this.meanUs,
      this.longestUs,
    );
  }

  get typicalUs(): number {
    return this.meanUs === BLANK ? NO_PATTERN : this.meanUs;
  }

  /** Takes a run of zeros for a history that is not filled yet. */
  get typicalNonZeroUs(): number {
    return this.longestUs === 0 ? NO_PATTERN : this.typicalUs;
  }

  /** A sample past 31 bits is a blank. */
  add(sampleUs: number): void {
    const keptUs = sampleUs > S32_MAX ? BLANK : sampleUs | 0;
    replaceInOrder(this.sortedUs, this.ringUs[this.oldest], keptUs);
    this.ringUs[this.oldest] = keptUs;
    this.oldest = (this.oldest + 1) % HISTORY_LENGTH;
    this.meanUs = this.findPattern();
  }

  addBlank(): void {
    this.add(NO_PATTERN);
  }

  explain(typicalUs: number, why: Explain): void {
    const inOrder = [...this.ringUs.slice(this.oldest), ...this.ringUs.slice(0, this.oldest)];
    const sleeps = `the last sleeps (${inOrder.map((us) => (us === BLANK ? "none" : us)).join(", ")} us)`;
    if (typicalUs === NO_PATTERN) why("menu.no-pattern", `${sleeps} give no typical interval`);
    else why("menu.typical-interval", `${sleeps} give a typical interval of ${typicalUs} us`);
  }

  private findPattern(): number {
    const { sortedUs } = this;
    let from = 0;
    while (from < HISTORY_LENGTH && sortedUs[from] === BLANK) from++;
    for (let to = HISTORY_LENGTH; to > from; ) {
      const longestUs = sortedUs[to - 1];
      if (!areFarApart(sortedUs[from], longestUs)) {
        const meanUs = meanOf(sortedUs, from, to);
        this.longestUs = longestUs;
        if (areClose(sortedUs, from, to, meanUs)) return meanUs;
      }
      if (to - from <= QUORUM) break;
      // Equal outliers all go at once, even if fewer than six samples are then left.
      while (to > from && sortedUs[to - 1] === longestUs) to--;
    }
    return BLANK;
  }
}
