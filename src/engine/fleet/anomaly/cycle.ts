import { DAY, HOUR, WEEK } from '../../../contract/duration.ts';

const SLOT = HOUR / 2;
const SLOTS_A_DAY = DAY / SLOT;
const SLOTS_A_WEEK = WEEK / SLOT;
const WEEKS = 3;
const BURST_SHARE = 0.1;

/** What a series did in each half hour of the last three weeks, and how well that foretells each hour of the day. */
export interface Cycle {
  slot: number;
  sum: number;
  count: number;
  /** Means of the slots before `slot`, newest last. */
  past: (number | null)[];
  /** The mean error of the forecast, overall and by hour of the day. */
  error: number;
  hourErrors: (number | null)[];
  forecasts: number;
}

export interface Forecast {
  expected: number;
  /** The daily and the weekly cycle may differ, as at weekends; anything between the two is no surprise. */
  low: number;
  high: number;
  /** How noisy this hour is beside the average hour, so that a quiet night is not judged by the day's noise. */
  noise: number;
}

export function newCycle(): Cycle {
  return { slot: 0, sum: 0, count: 0, past: [], error: 0, hourErrors: new Array(24).fill(null), forecasts: 0 };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

function earlier({ past }: Cycle, period: number, times: number): number[] {
  const values: number[] = [];
  for (let turn = 1; turn <= times; turn++) {
    const value = past[past.length - turn * period];
    if (typeof value === 'number') values.push(value);
  }
  return values;
}

const hourOf = ({ slot }: Cycle): number => ((Math.floor((slot * SLOT) / HOUR) % 24) + 24) % 24;

/**
 * Moves on to `at`, and says what earlier days and weeks did then: medians, so that one bad day is outvoted.
 * `widest` is the range of usual errors. Where rare bursts dwarf the mean error, that says little about any hour.
 */
export function forecast(cycle: Cycle, at: number, widest: number): Forecast | undefined {
  const slot = Math.floor(at / SLOT);
  if (cycle.count === 0 && cycle.past.length === 0) cycle.slot = slot;
  if (slot > cycle.slot) {
    const skipped = new Array(Math.min(slot - cycle.slot - 1, WEEKS * SLOTS_A_WEEK)).fill(null);
    cycle.past.push(cycle.count ? Number((cycle.sum / cycle.count).toPrecision(6)) : null, ...skipped);
    cycle.past.splice(0, cycle.past.length - WEEKS * SLOTS_A_WEEK);
    Object.assign(cycle, { slot, sum: 0, count: 0 });
  }
  const days = earlier(cycle, SLOTS_A_DAY, 7);
  const weeks = earlier(cycle, SLOTS_A_WEEK, WEEKS);
  if (days.length + weeks.length === 0) return undefined;
  const daily = median(days.length ? days : weeks);
  const expected = weeks.length < 2 ? daily : median(weeks.length === 2 ? [...weeks, daily] : weeks);
  // Too few to outvote each other: any of them may be the truth.
  const plausible = [daily, expected, ...(days.length < 3 ? days : []), ...(weeks.length < 2 ? weeks : [])];
  const hourError = cycle.hourErrors[hourOf(cycle)] ?? cycle.error;
  const common = cycle.error + widest * BURST_SHARE;
  const noise = common > 0 ? (hourError + common) / (cycle.error + common) : 1;
  return { expected, low: Math.min(...plausible), high: Math.max(...plausible), noise };
}

export function record(cycle: Cycle, value: number): void {
  cycle.sum += value;
  cycle.count++;
}

/** Learns from a healthy point's error, with a memory of about a week. */
export function learnError(cycle: Cycle, error: number, sinceLastPoint: number): void {
  const weight = Math.max(1 / ++cycle.forecasts, Math.min(0.02, sinceLastPoint / WEEK));
  cycle.error += (error - cycle.error) * weight;
  const hour = hourOf(cycle);
  const before = cycle.hourErrors[hour] ?? cycle.error;
  cycle.hourErrors[hour] = before + (error - before) * Math.min(0.2, weight * 24);
}
