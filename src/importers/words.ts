// Config's words for lengths and weekly windows, as a person would write them.
import { DAY, WEEK, writeDuration } from '../contract/duration.ts';
import { WEEKDAYS } from '../contract/schedules/time.ts';

/** `90m` as `1h30m`; whole weeks as `2w`. */
export function lengthOf(ms: number): string {
  return ms % WEEK === 0 ? `${ms / WEEK}w` : writeDuration(ms);
}

/** `09:00`, from milliseconds after any midnight. */
export function clockOf(ms: number): string {
  return new Date(ms % DAY).toISOString().slice(11, 19).replace(/:00$/, '');
}

/** `mon-wed,sat`, from days counted from Monday. */
export function daysOf(days: readonly number[]): string {
  const runs: number[][] = [];
  for (const day of [...new Set(days)].sort()) {
    if (runs.at(-1)?.at(-1) === day - 1) runs.at(-1)?.push(day);
    else runs.push([day]);
  }
  return runs
    .map((run) => run.map((day) => WEEKDAYS[day]))
    .map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join()))
    .join();
}

/** A window of at most a day, which opens on each of these days. */
export function windowOf(days: readonly number[], opens: number, length: number): string {
  const hours = `${clockOf(opens)}-${clockOf(opens + length)}`;
  if (opens === 0 && length === DAY) return daysOf(days);
  return new Set(days).size === 7 ? hours : `${daysOf(days)} ${hours}`;
}
