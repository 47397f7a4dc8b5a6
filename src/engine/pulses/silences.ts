import { DAY, WEEK } from '../../contract/duration.ts';
import { wallClock } from '../schedules/wall-clock.ts';

/** A gap that was long enough to alert. It is taken for an outage unless something here explains it. */
export type Silence = [from: number, to: number];

const KEPT = 12;
const lengthOf = ([from, to]: Silence): number => to - from;

export function remember(earlier: Silence[], silence: Silence): Silence[] {
  return [...earlier.filter(([, to]) => to > silence[0] - 2 * WEEK), silence].slice(-KEPT);
}

/** Whether nearly the same silence came `ago` earlier. */
export function cameBefore(earlier: Silence[], [from, to]: Silence, ago: number): boolean {
  return earlier.some(([start, end]) => {
    const shared = Math.min(to, end + ago) - Math.max(from, start + ago);
    return shared >= 0.6 * Math.max(to - from, end - start);
  });
}

export function touchesWeekend([from, to]: Silence, zone: string): boolean {
  // The epoch began on a Thursday.
  const sinceSaturday = (wallClock(zone).wall(from) - 2 * DAY) % WEEK;
  return sinceSaturday < 2 * DAY || WEEK - sinceSaturday < to - from;
}

/**
 * The silences that have become the pulse's way of life, with this one: three that fill most of the time since the
 * first of them, as when a job is moved from every minute to every hour, or five within a week.
 */
export function habit(earlier: Silence[], silence: Silence): Silence[] | undefined {
  const three = [...earlier.slice(-2), silence];
  const [shortest = 0, middle = 0] = three.map(lengthOf).sort((a, b) => a - b);
  const span = silence[1] - (three[0]?.[0] ?? 0);
  const total = three.reduce((sum, one) => sum + lengthOf(one), 0);
  if (three.length === 3 && total > span / 2 && shortest > middle / 10) return three;
  const five = [...earlier.slice(-4), silence];
  return five.length === 5 && five.every(([from]) => from > silence[0] - WEEK) ? five : undefined;
}
