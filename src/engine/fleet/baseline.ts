// The detectors of one job or queue, and the alerts that follow from them.
import { DAY } from '../../contract/duration.ts';
import type { FleetSettings, Metric } from '../../contract/fleet/index.ts';
import { formatMeasure } from '../../contract/fleet/words.ts';
import { type Detector, newDetector, observe } from './anomaly/detector.ts';
import type { Band, Finding } from './anomaly/reading.ts';
import { measures, STEP_MINUTES } from './metrics.ts';
import type { Subject } from './open-alerts.ts';
import type { Trouble } from './queue.ts';
import type { Rollup } from './rollups.ts';

export interface Watched {
  detector: Detector;
  /** Of the last point. */
  at: number;
  band: Band | null;
  /** The latest finding of the fault that is under way. */
  fault: (Finding & { value: number; band: Band | null }) | null;
  /** Why the last fault ended, when it did not simply recover. */
  ended?: string;
  /** For the failure rate: how many runs have failed since the last step that had a success. */
  streak?: number;
}

export type Baseline = Partial<Record<Metric, Watched>>;

/** A metric's value, expected value, band and whether it is faulty: a point of its chart. */
export type Charted = [number, number | null, number | null, number | null, 0 | 1];

export interface Step {
  at: number;
  /** The time that cycles follow. */
  wallClock: number;
  rollup: Rollup;
}

export function watchedOf(baseline: Baseline, metric: Metric, settings: FleetSettings): Watched {
  const method = settings.anomalies?.method === 'sigma' ? 'sigma' : 'learned';
  const known = baseline[metric];
  const watched =
    known?.detector.method === method ? known : { detector: newDetector(method), at: 0, band: null, fault: null };
  baseline[metric] = watched;
  return watched;
}

const UNSCALED = { to: (value: number): number => value, from: (value: number): number => value };

/** A job that runs seldom, or has no baseline yet, is still in trouble when nothing but failures come. */
const STREAK = { warning: 5, critical: 20 };

function judgeStreak(watched: Watched, { runs, failures }: Rollup): void {
  watched.streak = failures === runs ? (watched.streak ?? 0) + failures : 0;
  if (watched.streak < STREAK.warning) return;
  const severity = watched.streak >= STREAK.critical ? 'critical' : 'warning';
  const streak = { direction: 'above', sigmas: 0, span: 1, seen: 100, value: 100, band: watched.band } as const;
  watched.fault =
    watched.fault?.sigmas && watched.fault.severity === 'critical' ? watched.fault : { ...streak, severity };
}

export function judge(watched: Watched, metric: Metric, step: Step, settings: FleetSettings): Charted | undefined {
  const measure = measures[metric];
  const value = measure.valueOf(step.rollup, STEP_MINUTES);
  if (value === null) {
    if (watched.fault && step.at - watched.at > DAY)
      Object.assign(watched, { fault: null, ended: 'No longer reported' });
    return undefined;
  }
  if (metric === 'failure_rate' && value === 100 && !watched.band) {
    // A baseline that is still learning would take this for usual.
    watched.at = step.at;
    judgeStreak(watched, step.rollup);
    return [value, null, null, null, watched.fault ? 1 : 0];
  }
  const tolerance = measure.tolerance(step.rollup, watched.band?.expected ?? value);
  const rule = { ...measure.rule, sensitivity: settings.anomalies?.sensitivity ?? 2 };
  const { to, from } = measure.scale ?? UNSCALED;
  const { band, finding, state } = observe(watched.detector, { at: step.wallClock, value: to(value), tolerance }, rule);
  watched.at = step.at;
  watched.band = band && { expected: from(band.expected), low: from(band.low), high: from(band.high) };
  if (finding) watched.fault = { ...finding, seen: from(finding.seen), value, band: watched.band };
  else if (state !== 'faulty') watched.fault = null;
  if (finding || state === 'adopted') watched.ended = finding ? undefined : 'Taken as the new normal';
  if (metric === 'failure_rate') judgeStreak(watched, step.rollup);
  const [expected, low, high] = shown(metric, watched.band) ?? [null, null, null];
  return [round(value), expected, low, high, watched.fault ? 1 : 0];
}

const round = (value: number): number => Number(value.toPrecision(4));

/** Expected, low and high, kept to what the metric can be. */
export function shown(metric: Metric, band: Band | null): [number, number, number] | undefined {
  const most = metric === 'failure_rate' ? 100 : Number.POSITIVE_INFINITY;
  const within = (value: number): number => round(Math.max(0, Math.min(most, value)));
  return band ? [within(band.expected), within(band.low), within(band.high)] : undefined;
}

export function troubleOf({ queue, job }: Subject, metric: Metric, fault: NonNullable<Watched['fault']>): Trouble {
  const { noun, unit, above, below = above, rule } = measures[metric];
  const [expected = 0, low = 0, high = 0] = shown(metric, fault.band) ?? [];
  const say = (value: number): string => formatMeasure(value, unit);
  const usual = fault.span > 1 ? '' : rule.falls ? ` (${say(low)} to ${say(high)})` : ` (up to ${say(high)})`;
  const sigmas = fault.sigmas < 100 ? fault.sigmas.toFixed(1) : 'over 100';
  const hoped = fault.band ? `a failure rate of ${say(expected)}` : 'some to succeed';
  const seen = `${noun} is ${say(fault.value)}${fault.span > 1 ? `, and has lately averaged ${say(fault.seen)}` : ''}`;
  return {
    condition: metric,
    severity: fault.severity,
    title: `${job === null ? `Queue ${queue}` : job} ${fault.direction === 'above' ? above : below}`,
    message: fault.sigmas
      ? `${seen}; expected ${say(expected)}${usual}. That is ${sigmas} sigma out.`
      : `At least ${STREAK[fault.severity]} runs in a row have failed; expected ${hoped}.`,
  };
}
