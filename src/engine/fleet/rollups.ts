import type { RunReport } from './reports.ts';

/** Counts by bucket, each 5% wider than the last, so that any percentile is within 2.5% of the truth. */
export type Histogram = Record<number, number>;

const GROWTH = Math.log(1.05);

/** A minute of a job's runs or of a queue's depth, or several merged. */
export interface Rollup {
  runs: number;
  failures: number;
  durations: Histogram;
  waits: Histogram;
  /** The latest reported. */
  depth?: number;
  throughput?: number;
}

export function emptyRollup(): Rollup {
  return { runs: 0, failures: 0, durations: {}, waits: {} };
}

function count(histogram: Histogram, ms: number | null): void {
  if (ms === null) return;
  const bucket = Math.round(Math.log1p(ms) / GROWTH);
  histogram[bucket] = (histogram[bucket] ?? 0) + 1;
}

/** A run that was only started or was cancelled has not ended well or badly, so it counts as neither. */
export function addRun(rollup: Rollup, { job, status, duration, wait }: RunReport): void {
  if (status === 'started' || status === 'revoked') return;
  // BullMQ does not say which job stalled, and these alone would be a job that always fails.
  if (status === 'stalled' && job === 'unknown') return;
  rollup.runs++;
  if (status !== 'succeeded') rollup.failures++;
  if (status !== 'stalled') count(rollup.durations, duration);
  count(rollup.waits, wait);
}

function addCounts(into: Histogram, from: Histogram): void {
  for (const bucket in from) into[bucket] = (into[bucket] ?? 0) + (from[bucket] ?? 0);
}

export function mergeInto(total: Rollup, later: Rollup): Rollup {
  total.runs += later.runs;
  total.failures += later.failures;
  addCounts(total.durations, later.durations);
  addCounts(total.waits, later.waits);
  total.depth = later.depth ?? total.depth;
  total.throughput = later.throughput ?? total.throughput;
  return total;
}

/** Oldest first. */
export function merged(rollups: readonly Rollup[]): Rollup {
  return rollups.reduce(mergeInto, emptyRollup());
}

export function percentile(histogram: Histogram, fraction: number): number | null {
  // Whole-number keys come in ascending order.
  const buckets = Object.entries(histogram);
  let rank = buckets.reduce((sum, [, runs]) => sum + runs, 0) * fraction;
  for (const [bucket, runs] of buckets) {
    rank -= runs;
    if (rank <= 0) return Number(Math.expm1(Number(bucket) * GROWTH).toPrecision(3));
  }
  return null;
}
