// How the fleet's figures are written, in alerts and on screen. No zod here, so that quick commands can import it.
import { formatDuration, MINUTE, SECOND } from '../duration.ts';

const SUFFIXES = [
  [1e12, 'T'],
  [1e9, 'G'],
  [1e6, 'M'],
  [1e3, 'k'],
] as const;

/** Three figures are all that a glance takes in: `0.25`, `1420`, `38.1k`. */
export function formatAmount(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15) return value.toExponential(2);
  if (size >= 100 && size < 10_000) return String(Math.round(value));
  const [scale, suffix] = SUFFIXES.find(([least]) => size >= least) ?? [1, ''];
  return `${Number((value / scale).toPrecision(3))}${suffix}`;
}

export function formatMillis(ms: number): string {
  if (ms >= MINUTE) return formatDuration(ms);
  return ms >= SECOND ? `${formatAmount(ms / SECOND)}s` : `${formatAmount(ms)}ms`;
}

/** A value in a chart's unit. */
export function formatMeasure(value: number, unit: 'ms' | '%' | '/min' | 'jobs'): string {
  if (unit === 'ms') return formatMillis(value);
  return unit === 'jobs' ? formatAmount(Math.round(value)) : `${formatAmount(Number(value.toFixed(1)))}${unit}`;
}
