import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY } from '../../src/contract/duration.ts';
import { readCalendar } from '../../src/engine/schedules/ical/read.ts';
import { basicFormat } from '../../src/engine/schedules/ical/recurrence.ts';
import { writeCalendar } from '../../src/engine/schedules/ical/write.ts';
import { calendarText, minute, outlookZone, range, shiftsOf, utc, vevent } from '../engine/schedules/plans.ts';
import { shared } from '../support/shared.ts';

const year = range('2024-01-01', '2025-01-01');
const line = (name, start, end) => `${minute(start)} ${minute(end)} ${name}`;

function python(texts, within) {
  const input = JSON.stringify(texts.map((text) => ({ text, ...within })));
  const script = join(import.meta.dirname, 'ical-oracle.py');
  const answers = JSON.parse(execFileSync('/usr/bin/python3', [script], { input, maxBuffer: 2 ** 26 }).toString());
  return answers.map((events) => events.map((event) => line(...event)).sort());
}

const ours = (text, within) =>
  readCalendar(text, 'UTC')
    .events(within)
    .map(({ summary, start, end }) => line(summary, start, end))
    .sort();

function expectAgreement(texts, within = year) {
  const theirs = python(texts, within);
  for (const [index, text] of texts.entries()) expect(ours(text, within), text).toEqual(theirs[index]);
  expect(theirs.flat().length).toBeGreaterThan(texts.length);
}

const stamp = (wall) => basicFormat(wall).slice(0, -1);
const zoned = (zone, from, to) => [`DTSTART;TZID=${zone}:${from}`, `DTEND;TZID=${zone}:${to}`];

test("Grafana OnCall's calendars expand alike", () => {
  const folder = shared('data/oncall-ical');
  const files = readdirSync(folder).filter((name) => name.endsWith('.ics'));
  const texts = files.map((name) => readFileSync(join(folder, name), 'utf8'));
  expectAgreement(texts, range('2021-01-01', '2023-09-01'));
});

test('generated rules expand alike, through a year in four zones', () => {
  const rule = fc.constantFrom(
    'DAILY',
    'DAILY;BYDAY=MO,TU,WE,TH,FR',
    'DAILY;BYMONTH=3,10',
    'WEEKLY',
    'WEEKLY;BYDAY=SU,WE;WKST=SU',
    'WEEKLY;BYDAY=SU,WE;WKST=MO',
    'MONTHLY',
    'MONTHLY;BYMONTHDAY=1,-1',
    'MONTHLY;BYDAY=2TU,-1FR',
    'MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1',
    'YEARLY;BYMONTH=6;BYDAY=SA',
  );
  const zone = fc.constantFrom('Europe/Berlin', 'America/Los_Angeles', 'Australia/Sydney', 'Asia/Kolkata');
  const ends = fc.constantFrom('', ';COUNT=25', ';UNTIL=20240815T010101Z');
  const events = fc.tuple(rule, zone, ends, fc.integer({ min: 1, max: 3 }), fc.nat(200));
  const texts = fc.sample(events, { seed: 11, numRuns: 120 }).map(([rule, zone, ends, interval, day]) => {
    const start = utc('2023-10-01T09:30') + day * DAY;
    const times = zoned(zone, stamp(start), stamp(start + DAY / 3));
    const skipped = `EXDATE;TZID=${zone}:${stamp(start + 42 * DAY)}`;
    return calendarText(vevent(1, 'ada', ...times, `RRULE:FREQ=${rule};INTERVAL=${interval}${ends}`, skipped));
  });
  expectAgreement(texts);
});

test("Outlook's own zones, Google's UTC times and edited occurrences expand alike", () => {
  const weekly = 'RRULE:FREQ=WEEKLY';
  const day = (zone, date) => zoned(zone, `${date}T090000`, `${date}T170000`);
  expectAgreement([
    calendarText(outlookZone('Customized'), vevent(1, 'ada', ...day('Customized', '20240107'), weekly)),
    calendarText(vevent(1, 'ada', ...day('Pacific Standard Time', '20240107'), weekly)),
    calendarText(
      'X-WR-TIMEZONE:Europe/Berlin',
      vevent(1, 'ada', 'DTSTART:20240102T080000Z', 'DTEND:20240102T160000Z', weekly),
      vevent(2, 'ben', 'DTSTART;VALUE=DATE:20240105', 'DTEND;VALUE=DATE:20240108', weekly),
    ),
    calendarText(
      vevent(1, 'ada', ...day('Europe/Berlin', '20240102'), weekly, 'RDATE;TZID=Europe/Berlin:20240404T090000'),
      vevent(1, 'ben', ...day('Europe/Berlin', '20240411'), 'RECURRENCE-ID;TZID=Europe/Berlin:20240409T090000'),
    ),
  ]);
});

test('known difference: Python keeps elapsed length, so its night shift overruns when the clock changes', () => {
  const night = zoned('Europe/Berlin', '20240301T200000', '20240302T080000');
  const text = calendarText(vevent(1, 'ada', ...night, 'RRULE:FREQ=DAILY'));
  const within = range('2024-03-31T00:00', '2024-03-31T01:00');
  expect(ours(text, within)).toEqual(['2024-03-30T19:00 2024-03-31T06:00 ada']);
  expect(python([text], within)).toEqual([['2024-03-30T19:00 2024-03-31T07:00 ada']]);
});

test('known difference: Python drops an occurrence that falls exactly on UNTIL after a clock change', () => {
  const day = zoned('Europe/Berlin', '20240301T090000', '20240301T170000');
  const text = calendarText(vevent(1, 'ada', ...day, 'RRULE:FREQ=DAILY;UNTIL=20240402T070000Z'));
  const within = range('2024-04-02', '2024-04-04');
  expect(ours(text, within)).toEqual(['2024-04-02T07:00 2024-04-02T15:00 ada']);
  expect(python([text], within)).toEqual([[]]);
});

test('a layer with left_out: count repeats as the same RRULE does', () => {
  const choices = fc.record(
    {
      unit: fc.constantFrom(['d', 'DAILY'], ['w', 'WEEKLY'], ['mo', 'MONTHLY']),
      interval: fc.integer({ min: 1, max: 3 }),
      day: fc.nat(90),
      week_start: fc.constantFrom('mon', 'sun', 'thu'),
      by_day: fc.subarray(['mon', 'wed', 'sat', 'sun'], { minLength: 1 }),
      by_month: fc.subarray([1, 3, 4, 10], { minLength: 1 }),
      by_monthday: fc.subarray([1, 15, 31, -1, -3], { minLength: 1 }),
    },
    { requiredKeys: ['unit', 'interval', 'day', 'week_start'] },
  );
  const pairs = fc.sample(choices, { seed: 13, numRuns: 80 }).map(({ unit, interval, day, ...by }) => {
    const start = utc('2023-10-01T09:00') + day * DAY;
    const every = `${interval}${unit[0]}`;
    const layer = { rotate: ['ada'], every, start: minute(start), duration: '8h', left_out: 'count', ...by };
    const rule = Object.entries({
      FREQ: unit[1],
      INTERVAL: interval,
      WKST: by.week_start.slice(0, 2),
      BYDAY: by.by_day?.map((name) => name.slice(0, 2)),
      BYMONTH: by.by_month,
      BYMONTHDAY: by.by_monthday,
    }).flatMap(([key, value]) => (value ? `${key}=${value}`.toUpperCase() : []));
    const times = zoned('Europe/Berlin', stamp(start), stamp(start + DAY / 3));
    return { layer, text: calendarText(vevent(1, 'ada', ...times, `RRULE:${rule.join(';')};UNTIL=20260101T000000Z`)) };
  });
  const texts = pairs.map(({ text }) => text);
  const theirs = python(texts, year);
  for (const [index, { layer, text }] of pairs.entries()) {
    const shifts = shiftsOf({ timezone: 'Europe/Berlin', layers: [layer] }, '2024-01-01', '2025-01-01');
    const lines = shifts.map(({ user, start, end }) => line(user, start, end));
    expect(lines, text).toEqual(theirs[index]);
  }
});

test('Python reads a feed back', () => {
  const layers = [{ rotate: ['ada', 'ben'], every: '1w', start: '2024-01-01T09:00' }];
  const shifts = shiftsOf({ timezone: 'Europe/Berlin', layers }, '2024-01-01', '2025-01-01');
  const feed = shifts.map((shift) => ({ ...shift, schedule: 'main', title: `nights; 当番, ${shift.user}` }));
  expect(python([writeCalendar('main', feed, year.start)], year)).toEqual([
    feed.map(({ title, start, end }) => line(title, start, end)),
  ]);
});
