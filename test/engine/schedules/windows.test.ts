import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { timeWindow } from '../../../src/contract/schedules/time.ts';
import { Windows } from '../../../src/engine/schedules/windows.ts';
import { minute, utc } from './plans.ts';

const week = (...windows) =>
  new Windows(windows)
    .spans(utc('2024-01-01'), utc('2024-01-08'))
    .map(({ start, end }) => `${minute(start).slice(8)} ${minute(end).slice(8)}`);

test('office hours next open on Monday, after the clocks have changed', () => {
  const office = new Windows(['mon-fri 09:00-17:00'], 'Europe/Berlin');
  const saturday = utc('2024-03-30T12:00');
  expect(office.contains(saturday)).toBe(false);
  expect(minute(office.nextOpen(saturday))).toBe('2024-04-01T07:00');
  expect(minute(office.nextClose(saturday))).toBe('2024-04-01T15:00');
  expect(office.contains(utc('2024-04-01T07:00'))).toBe(true);
  expect(office.contains(utc('2024-04-01T15:00'))).toBe(false);
  expect(minute(office.nextOpen(utc('2024-04-01T08:00')))).toBe('2024-04-01T08:00');
});

test.each([
  ['sat,sun', ['06T00:00 08T00:00']],
  ['Weekends', ['06T00:00 08T00:00']],
  ['Friday – Monday', ['01T00:00 02T00:00', '05T00:00 08T00:00']],
  ['sun 17:00-09:00', ['01T00:00 01T09:00', '07T17:00 08T00:00']],
  ['fri 17:00-mon 9:00', ['01T00:00 01T09:00', '05T17:00 08T00:00']],
  ['tue 09:00-09:00', ['02T09:00 03T09:00']],
  ['mon, wed 18:00 - 24:00', ['01T18:00 02T00:00', '03T18:00 04T00:00']],
])('%s', (text, open) => expect(week(text)).toEqual(open));

test('windows that meet are one opening, and a whole week never closes', () => {
  expect(week('mon 09:00-12:00', 'mon 11:00-17:00')).toEqual(['01T09:00 01T17:00']);
  expect(new Windows(['09:00-09:00'], 'Europe/Berlin').nextClose(utc('2024-03-20'))).toBeUndefined();
  expect(minute(new Windows(['sun 17:00-09:00']).nextClose(utc('2024-01-07T18:00')))).toBe('2024-01-08T09:00');
});

test('a window inside the skipped hour next opens a week later', () => {
  const windows = new Windows(['sun 02:10-02:50'], 'Europe/Berlin');
  expect(minute(windows.nextOpen(utc('2024-03-25')))).toBe('2024-04-07T00:10');
});

test.each(['', 'mon-fry', '9-17', '09:00', '25:00-26:00', 'mon-fri 09:00-tue 10:00', 's', 'constructor'])(
  '"%s" is refused with examples',
  (text) => expect(timeWindow.safeParse(text).error.issues[0].message).toContain('such as "mon-fri 09:00-17:00"'),
);

test('inside means what the local clock says', () => {
  const zones = fc.constantFrom('Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  fc.assert(
    fc.property(zones, fc.integer({ min: utc('2020-01-01'), max: utc('2030-01-01') }), (zone, at) => {
      const { weekday, hour } = DateTime.fromMillis(at, { zone });
      const inside = (hour >= 22 && weekday >= 5) || (hour < 6 && [6, 7, 1].includes(weekday));
      expect(new Windows(['fri-sun 22:00-06:00'], zone).contains(at)).toBe(inside);
    }),
    { seed: 1, numRuns: 300 },
  );
});
