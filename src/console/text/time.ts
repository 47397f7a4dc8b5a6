import { DateTime } from 'luxon';
import { DAY, formatDuration, HOUR, MINUTE } from '../../contract/duration.ts';

type Time = string | number;

const msOf = (time: Time): number => (typeof time === 'string' ? Date.parse(time) : time);

/** In the terminal's zone unless given another. Naming the locale spares luxon a slow look at the system's. */
export function zoned(time: Time, zone?: string): DateTime {
  return DateTime.fromMillis(msOf(time), { zone, locale: 'en-US' });
}

/** `03:12` */
export function clockTime(time: Time, zone?: string): string {
  return zoned(time, zone).toFormat('HH:mm');
}

/** `03:12` today, `Tue 03:12` within six days, else `5 Jan 03:12`. */
export function moment(time: Time, now: number, zone?: string): string {
  const then = zoned(time, zone);
  if (then.toISODate() === zoned(now, zone).toISODate()) return then.toFormat('HH:mm');
  return then.toFormat(Math.abs(msOf(time) - now) < 6 * DAY ? 'ccc HH:mm' : 'd LLL HH:mm');
}

/** `4m` since then. Seconds are left out: a column of them would never hold still. */
export function age(time: Time, now: number): string {
  return now - msOf(time) < MINUTE ? '<1m' : formatDuration(now - msOf(time), 1);
}

/** `in 58s`, or `now` once it is due. */
export function countdown(time: Time, now: number): string {
  const left = msOf(time) - now;
  return left < 1000 ? 'now' : `in ${formatDuration(left, 1)}`;
}

/** `in 1h 59m`, for where there is room: `in 1h` would be out by half. */
export function fineCountdown(time: Time, now: number): string {
  const left = msOf(time) - now;
  return left < HOUR ? countdown(time, now) : `in ${formatDuration(left, 2)}`;
}
