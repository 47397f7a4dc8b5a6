import { DAY, HOUR, iso, MINUTE } from '../../contract/duration.ts';
import { HISTORY_STEPS, type Pulse } from '../../contract/pulses.ts';
import type { PulseOutageRow, PulseRow } from './tables.ts';

const STEPS = [MINUTE, 15 * MINUTE, HOUR, DAY];

/** For each step size, the number of the newest step and the counts from it backwards. */
type History = { newest: number; counts: number[] }[];

export function recordHistory(stored: string, times: readonly number[]): string {
  const history: History = JSON.parse(stored);
  for (const [index, step] of STEPS.entries()) {
    const strip = history[index] ?? { newest: 0, counts: [] };
    history[index] = strip;
    for (const at of times) {
      const number = Math.floor(at / step);
      if (number > strip.newest) {
        const passed = new Array<number>(Math.min(HISTORY_STEPS, number - strip.newest)).fill(0);
        strip.counts = [...passed, ...strip.counts].slice(0, HISTORY_STEPS);
        strip.newest = number;
      }
      const back = strip.newest - number;
      if (back < HISTORY_STEPS) strip.counts[back] = (strip.counts[back] ?? 0) + 1;
    }
  }
  return JSON.stringify(history);
}

/** Steps long enough that a healthy pulse fills each; finer than an hour only while that shows its whole life. */
export function historyStrip(
  row: Pick<PulseRow, 'history' | 'interval_ms' | 'first_seen_at'>,
  outages: readonly PulseOutageRow[],
  now: number,
): Pulse['history'] {
  const fits = (step: number): boolean =>
    step >= 0.9 * (row.interval_ms ?? 0) && (step >= HOUR || step * HISTORY_STEPS > now - row.first_seen_at);
  const step = STEPS.find(fits) ?? DAY;
  const strip = (JSON.parse(row.history) as History)[STEPS.indexOf(step)];
  const current = Math.floor(now / step);
  const numbers = Array.from({ length: HISTORY_STEPS }, (_, index) => current - HISTORY_STEPS + 1 + index);
  return {
    until: iso((current + 1) * step),
    step_ms: step,
    counts: numbers.map((number) => strip?.counts[strip.newest - number] ?? 0),
    down: numbers.map((number) =>
      outages.some((one) => one.started_at < (number + 1) * step && (one.resolved_at ?? now + 1) > number * step),
    ),
  };
}
