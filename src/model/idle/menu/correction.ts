/**
 * menu's correction factors. Interrupts end many sleeps before the timer does, so menu keeps a
 * running average of slept time over promised time, one for each decade of sleep length.
 * Follows drivers/cpuidle/governors/menu.c.
 */
import { wideNs } from "../../../scenario/calls/idle.js";
import { NS_PER_MS, NS_PER_US } from "../../../scenario/numbers.js";
import { zeros } from "../governor.js";

export const DECADES = 6;
/** One sample's weight in a factor, when the timer was right. */
export const FULL_SAMPLE = 1024;
const DECAY = 8;
export const UNITY = FULL_SAMPLE * DECAY;
/** A sleep this long says nothing against the timer, however far off that was. */
const LONG_SLEEP_NS = 50 * NS_PER_MS;
/** What a sleep that only the tick ended counts as: long, but short enough to train the factor. */
export const CUT_SHORT_BY_TICK_NS = (9 * LONG_SLEEP_NS) / 10;

const SCALE = UNITY * NS_PER_US;
const WIDE_SCALE = BigInt(SCALE);
const WIDE_HALF_SCALE = WIDE_SCALE / 2n;

/** 0 below 10 us, 1 below 100 us, and so on to 5 from 100 ms. */
function decadeOf(timerNs: number): number {
  // A sum has no branch to mispredict.
  return +(timerNs >= 1e4) + +(timerNs >= 1e5) + +(timerNs >= 1e6) + +(timerNs >= 1e7) + +(timerNs >= 1e8);
}

/** Rounded to the nearest microsecond. The product wraps at 64 bits and the result at 32. */
export function correctedUs(timerNs: number, exactTimerNs: number | string, factor: number): number {
  const scaled = timerNs * factor + SCALE / 2;
  if (scaled <= Number.MAX_SAFE_INTEGER) return Math.floor(scaled / SCALE) >>> 0;
  return correctedWideUs(wideNs(exactTimerNs), factor);
}

function correctedWideUs(timerNs: bigint, factor: number): number {
  const wide = BigInt.asUintN(64, timerNs * BigInt(factor) + WIDE_HALF_SCALE);
  return Number(BigInt.asUintN(32, wide / WIDE_SCALE));
}

export function isLongSleep(sleptNs: number): boolean {
  return sleptNs >= LONG_SLEEP_NS;
}

/** The two durations are in any one unit. */
export function nextFactor(factor: number, slept: number, timer: number, wasLong: boolean): number {
  const sample = timer === 0 || wasLong ? FULL_SAMPLE : Math.floor((FULL_SAMPLE * slept) / timer);
  return factor - Math.floor(factor / DECAY) + sample;
}

/** For each decade, and then for each again with tasks waiting on I/O. */
export function freshFactors(factor: number): number[] {
  return zeros(2 * DECADES).fill(factor);
}

export function bucketOf(timerNs: number, iowaiters: number): number {
  return decadeOf(timerNs) + (iowaiters > 0 ? DECADES : 0);
}
