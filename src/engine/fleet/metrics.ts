import { MINUTE } from '../../contract/duration.ts';
import type { Chart, Metric } from '../../contract/fleet/index.ts';
import type { Rule } from './anomaly/reading.ts';
import { percentile, type Rollup } from './rollups.ts';
import { STEP } from './tables.ts';

interface Measure {
  unit: Chart['unit'];
  /** In an alert: what was measured, and how it is said to be too high or too low. */
  noun: string;
  above: string;
  below?: string;
  rule: Omit<Rule, 'sensitivity'>;
  /** Null when these minutes say nothing of it. */
  valueOf(rollup: Rollup, minutes: number): number | null;
  /** What the detector sees, where that is not the value itself. */
  scale?: Record<'to' | 'from', (value: number) => number>;
  /** What chance alone explains, or nobody would get up for, on that scale. */
  tolerance(rollup: Rollup, expected: number): number;
}

export const STEP_MINUTES = STEP / MINUTE;

export const measures: Record<Metric, Measure> = {
  duration: {
    unit: 'ms',
    noun: 'Median duration',
    above: 'is slow',
    rule: { falls: false, cyclic: false },
    valueOf: ({ durations }) => percentile(durations, 0.5),
    // Durations vary by factors, so their logarithm is judged. The offset keeps 6ms against 2ms from being news.
    scale: { to: (ms) => Math.log(ms + 50), from: (logarithm) => Math.exp(logarithm) - 50 },
    tolerance: ({ runs }) => 0.3 + 0.5 / Math.sqrt(runs),
  },
  failure_rate: {
    unit: '%',
    noun: 'Failure rate',
    above: 'is failing',
    rule: { falls: false, cyclic: false, neverNormal: 50 },
    valueOf: ({ runs, failures }) => (runs ? (100 * failures) / runs : null),
    // One failure is never news, however few the runs.
    tolerance: ({ runs }) => Math.max(5, 150 / runs),
  },
  throughput: {
    unit: '/min',
    noun: 'Throughput',
    above: 'runs far more often than usual',
    below: 'runs far less often than usual',
    rule: { falls: true, cyclic: true },
    valueOf: ({ runs }, minutes) => runs / minutes,
    tolerance: (_, expected) => (3 + 2 * Math.sqrt(Math.max(0, expected) * STEP_MINUTES)) / STEP_MINUTES,
  },
  depth: {
    unit: 'jobs',
    noun: 'Depth',
    above: 'is unusually deep',
    rule: { falls: false, cyclic: true },
    valueOf: ({ depth }) => depth ?? null,
    tolerance: () => 25,
  },
};

export function metricsOf(job: string | null): Metric[] {
  return job === null ? ['depth'] : ['duration', 'failure_rate', 'throughput'];
}
