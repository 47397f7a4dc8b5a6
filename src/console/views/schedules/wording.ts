import { DAY, formatDuration } from '../../../contract/duration.ts';
import { bold, fit, type Line, muted } from '../../text/line.ts';
import { clockTime, moment, zoned } from '../../text/time.ts';
import type { Colleagues } from '../colleagues.ts';
import { MARKS } from './bars.ts';
import type { Range, Stretch } from './stretches.ts';

export const SCHEDULE_EVENTS = ['schedule.', 'config.'];

/** `09:00 (5h 48m)`. A day is named only where the hour alone could mislead. */
export function untilText(time: string, now: number): string {
  const left = Date.parse(time) - now;
  return `${left < DAY / 2 ? clockTime(time) : moment(time, now)} (${timeLeft(left)})`;
}

/** To the minute, since that is how often it is drawn. */
export function timeLeft(ms: number): string {
  return formatDuration(Math.max(1, Math.ceil(ms / 60_000)) * 60_000);
}

export const dayAndTime = (time: number | string, zone?: string): string =>
  zoned(time, zone).toFormat('ccc d LLL HH:mm');

export function rangeText({ start, end }: Range, zone?: string): string {
  const sameDay = zoned(start, zone).hasSame(zoned(end, zone), 'day');
  return `${dayAndTime(start, zone)} → ${sameDay ? clockTime(end, zone) : dayAndTime(end, zone)}`;
}

/** Each coming change of hands, on a row. The last of `stretches` is cut short by the range, so it gives no length. */
export function handoffLines(stretches: readonly Stretch[], after: number, people: Colleagues, zone?: string): Line[] {
  return stretches
    .filter(({ start }, at) => at > 0 && start > after)
    .slice(0, 70)
    .map((stretch) => {
      const { start, end, users, kind } = stretch;
      return [
        fit(muted(dayAndTime(start, zone)), 18),
        fit(stretch !== stretches.at(-1) && muted(formatDuration(end - start)), 8),
        users.length > 0 ? people.named(users) : bold('░ nobody', 'critical'),
        kind !== 'shift' && ` ${MARKS[kind]} ${kind}`,
      ];
    });
}

export const ownZone = (): string => zoned(0).zoneName ?? 'UTC';
