import { addTo, type Moments, type Point, type Reading, type Rule, severityOf } from './reading.ts';

const MEMORY = 288;
const WARM_UP = 12;

/** The textbook rule: so many standard deviations from the recent mean. Faults teach it like any other point. */
export interface Plain extends Moments {
  method: 'sigma';
}

export function newPlain(): Plain {
  return { method: 'sigma', count: 0, mean: 0, variance: 0 };
}

export function observePlain(state: Plain, { value, tolerance = 0 }: Point, rule: Rule): Reading {
  const { count, mean } = state;
  const sigma = Math.max(Math.sqrt(state.variance), tolerance / 2, 1e-9);
  addTo(state, value, MEMORY);
  if (count < WARM_UP) return { band: null, finding: null, state: 'normal' };
  const band = { expected: mean, low: mean - rule.sensitivity * sigma, high: mean + rule.sensitivity * sigma };
  const sigmas = (rule.falls ? Math.abs(value - mean) : value - mean) / sigma;
  if (sigmas <= rule.sensitivity) return { band, finding: null, state: 'normal' };
  const direction = value > mean ? 'above' : 'below';
  return { band, finding: { severity: severityOf(sigmas), sigmas, direction, seen: value, span: 1 }, state: 'faulty' };
}
