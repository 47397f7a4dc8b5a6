export interface Point {
  at: number;
  value: number;
  /** A change this small does not matter, such as one more failure among five runs. */
  tolerance?: number;
}

export interface Rule {
  /** Sigmas past which a point is a warning. */
  sensitivity: number;
  /** False where only a rise is bad news, as for durations. */
  falls: boolean;
  /** True for a series that may swing with the day, and so cannot be judged until one has been seen. */
  cyclic: boolean;
  /** A fault above this value is not adopted, however long it lasts. */
  neverNormal?: number;
}

export interface Band {
  expected: number;
  low: number;
  high: number;
}

export interface Finding {
  severity: 'warning' | 'critical';
  sigmas: number;
  direction: 'above' | 'below';
  /** The value, or the average of about `span` values where that is what gave it away. */
  seen: number;
  span: number;
}

/** What a detector makes of one point. */
export interface Reading {
  /** Null while it is still learning. */
  band: Band | null;
  /** Set when this point is past the sensitivity. */
  finding: Finding | null;
  /** `faulty` lasts from the first finding to recovery. `adopted` ends a fault that has become the new normal. */
  state: 'normal' | 'faulty' | 'adopted';
}

const CRITICAL_SIGMAS = 3;

export function severityOf(sigmas: number): Finding['severity'] {
  return sigmas > CRITICAL_SIGMAS ? 'critical' : 'warning';
}

/** A mean and variance that forget: exact up to `memory` values, exponential from then on. */
export interface Moments {
  count: number;
  mean: number;
  variance: number;
}

export function addTo(moments: Moments, value: number, memory: number): void {
  const weight = 1 / Math.min(++moments.count, memory);
  const step = value - moments.mean;
  moments.mean += step * weight;
  moments.variance = (1 - weight) * (moments.variance + weight * step * step);
}
