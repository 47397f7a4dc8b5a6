import { Cron } from 'croner';
import { HOUR, MINUTE, millis, SECOND } from '../../contract/duration.ts';
import type { Check } from '../../contract/pulses.ts';

/** When a declared check should be heard from. */
export interface Timetable {
  text: string;
  grace: number;
  /** Set for a check by period. */
  period?: number;
  /** When the next ping is due, after one at `at`; undefined if never. */
  after(at: number): number | undefined;
}

/** Even with no grace, a ping is not late for the time it spent on the way. */
const LEAST_GRACE = SECOND;
const MOST_EARLY = 2 * MINUTE;

/** Throws on a cron line that cannot be read. */
export function timetableOf({ every = '1d', cron, timezone = 'UTC', grace }: Omit<Check, 'name'>): Timetable {
  const allowed = grace === undefined ? HOUR : Math.max(LEAST_GRACE, millis(grace));
  if (cron === undefined) {
    const period = millis(every);
    return { text: `every ${every}`, grace: allowed, period, after: (at) => at + period };
  }
  // croner would take text with a colon for a date.
  if (cron.includes(':')) throw new Error('it has a colon');
  const line = new Cron(cron.trim(), { timezone, sloppyRanges: true, mode: '5-or-6-parts' });
  return { text: `${cron} ${timezone}`, grace: allowed, after: (at) => line.nextRun(new Date(at))?.getTime() };
}

/**
 * The time up to which a ping at `at` answers. The job's clock may be ahead of ours, so one just before a cron time
 * counts for that time, unless an earlier one is still waiting for its ping.
 */
export function answersUntil(timetable: Timetable, at: number, awaited: number | undefined): number {
  const next = timetable.after(at);
  if (timetable.period || next === undefined) return at;
  const early = Math.min(MOST_EARLY, ((timetable.after(next) ?? Number.POSITIVE_INFINITY) - next) / 2);
  const owed = awaited !== undefined && awaited <= at && at - awaited <= timetable.grace;
  return next - at <= early && !owed ? next : at;
}
