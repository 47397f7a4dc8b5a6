import { createHash } from 'node:crypto';
import ICAL from 'ical.js';
import { iso } from '../../../contract/duration.ts';
import { describeSources } from '../../../contract/schedules/shifts.ts';
import type { HeldShift } from '../periods.ts';

export interface FeedShift extends HeldShift {
  schedule: string;
  title: string;
}

/** Times are in UTC, which every program reads alike. A shift keeps its UID for as long as it keeps its start. */
export function writeCalendar(name: string, shifts: readonly FeedShift[], now: number): string {
  const text = (key: string, value: string): unknown[] => [key, {}, 'text', value];
  const time = (key: string, at: number): unknown[] => [key, {}, 'date-time', `${iso(at).slice(0, 19)}Z`];
  const events = shifts.map(({ schedule, user, start, end, title, sources }) => {
    const uid = createHash('sha256').update(`${schedule}\n${user}\n${start}`).digest('hex').slice(0, 32);
    const properties = [
      text('uid', `${uid}@tocsin`),
      time('dtstamp', now),
      time('dtstart', start),
      time('dtend', end),
      text('summary', title),
      text('description', `On call through ${describeSources(sources)}`),
      // Being on call does not make someone busy for meetings.
      text('transp', 'TRANSPARENT'),
    ];
    return ['vevent', properties, []];
  });
  const header = [
    text('version', '2.0'),
    text('prodid', '-//tocsin//schedules//EN'),
    text('calscale', 'GREGORIAN'),
    ['x-wr-calname', {}, 'unknown', name.replace(/[\\;,]/g, '\\$&')],
    ['x-published-ttl', {}, 'unknown', 'PT1H'],
  ];
  return ICAL.stringify(['vcalendar', header, events]);
}
