import { scheduleConfig } from '../../../src/contract/schedules/config.ts';
import { peopleFinder } from '../../../src/engine/schedules/people.ts';
import { shiftsIn } from '../../../src/engine/schedules/periods.ts';
import { resolve } from '../../../src/engine/schedules/resolver.ts';

export const utc = (text) => Date.parse(`${text}${text.includes('T') ? '' : 'T00:00'}Z`);
export const minute = (time) => new Date(time).toISOString().slice(0, 16);
export const range = (from, to) => ({ start: utc(from), end: utc(to) });

const people = ['ada', 'ben', 'cho', 'dev'].map((name) => ({ name, email: `${name}@example.com` }));

/** Each plan is a schedule's config, checked as `apply` would, with what lives outside the config under `made`. */
export function rosterOf(...plans) {
  const checked = plans.map(({ made, ...config }) => ({
    ...made,
    config: scheduleConfig.parse({ name: 'main', ...config }),
  }));
  return { plan: (name) => checked.find((plan) => plan.config.name === name), findPerson: peopleFinder(people) };
}

export const shiftsOf = (plans, from, to) =>
  shiftsIn(resolve(rosterOf(...[plans].flat()), 'main', range(from, to)).periods);

/** `ada 01-05T08:00 01-12T08:00`, in UTC. */
export const lines = (plans, from, to) =>
  shiftsOf(plans, from, to).map(({ user, start, end }) => `${user} ${minute(start).slice(5)} ${minute(end).slice(5)}`);

export const calendarText = (...parts) =>
  ['BEGIN:VCALENDAR', 'VERSION:2.0', ...parts.flat(), 'END:VCALENDAR', ''].join('\r\n');

export const vevent = (uid, summary, ...properties) => [
  'BEGIN:VEVENT',
  `UID:${uid}`,
  `SUMMARY:${summary}`,
  ...properties,
  'END:VEVENT',
];

/** A zone as Outlook defines one, with central Europe's rules. */
export const outlookZone = (name) => [
  'BEGIN:VTIMEZONE',
  `TZID:${name}`,
  'BEGIN:STANDARD',
  'DTSTART:16010101T030000',
  'TZOFFSETFROM:+0200',
  'TZOFFSETTO:+0100',
  'RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=10',
  'END:STANDARD',
  'BEGIN:DAYLIGHT',
  'DTSTART:16010101T020000',
  'TZOFFSETFROM:+0100',
  'TZOFFSETTO:+0200',
  'RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=3',
  'END:DAYLIGHT',
  'END:VTIMEZONE',
];
