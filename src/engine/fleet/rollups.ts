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
export function addRun(rollup: Rollup, { status, duration, wait }: RunReport): void {
  if (status === 'started' || status === 'revoked') return;
  rollup.runs++;
  if (status !== 'succeeded') rollup.failures++;
  if (status !== 'stalled') count(rollup.durations, duration);
  count(rollup.waits, wait);
}

function addCounts(into: Histogram, from: Histogram): void {
  for (const bucket in from) into[bucket] = (into[bucket] ?? 0) + (from[bucket] ?? 0);
}

/** Oldest first. */
export function merged(rollups: Iterable<Rollup>): Rollup {
  const total = emptyRollup();
  for (const rollup of rollups) {
    total.runs += rollup.runs;
    total.failures += rollup.failures;
    addCounts(total.durations, rollup.durations);
    addCounts(total.waits, rollup.waits);
    total.depth = rollup.depth ?? total.depth;
    total.throughput = rollup.throughput ?? total.throughput;
  }
  return total;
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
