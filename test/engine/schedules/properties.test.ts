import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/contract/duration.ts';
import { shiftsIn, within } from '../../../src/engine/schedules/periods.ts';
import { resolve } from '../../../src/engine/schedules/resolver.ts';
import { minute, rosterOf, utc } from './plans.ts';

// Forward and back, by half an hour, by two hours, at midnight, and Samoa's lost day.
const change = fc.constantFrom(
  ['Europe/Berlin', '2024-03-31T01:00'],
  ['Europe/Berlin', '2024-10-27T01:00'],
  ['America/Chicago', '2024-11-03T07:00'],
  ['America/Chicago', '2025-03-09T08:00'],
  ['Australia/Lord_Howe', '2024-10-05T15:30'],
  ['Australia/Lord_Howe', '2024-04-06T15:00'],
  ['Antarctica/Troll', '2024-03-31T01:00'],
  ['Antarctica/Troll', '2024-10-27T01:00'],
  ['America/Santiago', '2024-09-08T04:00'],
  ['Africa/Cairo', '2024-10-31T21:00'],
  ['Pacific/Apia', '2011-12-30T10:00'],
);
const every = fc.constantFrom('15m', '45m', '1h', '5h', '12h', '1d', '3d', '1w', '2w', '1mo', '3mo');
const start = fc.integer({ min: 0, max: 3650 * 96 }).map((step) => minute(utc('2001-01-01') + step * 15 * MINUTE));
const rotate = ['ada', 'ben', 'cho'];
const only = fc.constantFrom(['mon-fri 09:00-17:00'], ['sat 22:00-sun 02:30'], ['01:30-02:45', 'wed']);
const runs = { seed: 3, numRuns: 200 };

test('a plain rotation has one person at every instant, across any clock change', () => {
  fc.assert(
    fc.property(change, every, start, ([timezone, at], every, start) => {
      const range = { start: utc(at) - 3 * DAY, end: utc(at) + 3 * DAY };
      const { rows } = resolve(rosterOf({ timezone, layers: [{ rotate, every, start }] }), 'main', range);
      const { claims } = rows[0];
      expect([...claims.map((claim) => claim.start), range.end]).toEqual([
        range.start,
        ...claims.map((claim) => claim.end),
      ]);
    }),
    runs,
  );
});

test('the answer for an instant does not depend on the range asked for', () => {
  const layer = fc.record(
    { rotate: fc.shuffledSubarray(rotate, { minLength: 1 }), every, start, only, duration: fc.constant('7h') },
    { requiredKeys: ['rotate', 'every', 'start'] },
  );
  const layers = fc.array(layer, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(change, layers, fc.integer({ min: -36, max: 36 }), ([timezone, at], layers, offset) => {
      const roster = rosterOf({ timezone, layers });
      const instant = { start: utc(at) + offset * 5 * MINUTE, end: utc(at) + offset * 5 * MINUTE + 1 };
      const wide = resolve(roster, 'main', { start: utc(at) - 2 * DAY, end: utc(at) + 2 * DAY });
      expect(resolve(roster, 'main', instant).periods).toEqual(within(wide.periods, instant));
    }),
    runs,
  );
});

test('daily turns on working days agree with counting them one by one', () => {
  const days = fc.integer({ min: 0, max: 500 });
  fc.assert(
    fc.property(change, days, fc.integer({ min: 1, max: 4 }), ([timezone], days, length) => {
      const first = DateTime.fromISO('2023-06-01T09:00', { zone: timezone });
      const layers = [{ rotate, every: `${length}d`, start: '2023-06-01T09:00', only: ['mon-fri 09:00-17:00'] }];
      const works = (day) => (day + 3) % 7 < 5;
      const worked = Array.from({ length: days }, (_, day) => day).filter(works).length;
      const begins = first.plus({ days }).toMillis();
      const { periods } = resolve(rosterOf({ timezone, layers }), 'main', { start: begins, end: begins + 12 * HOUR });
      expect(shiftsIn(periods)).toMatchObject(
        works(days) ? [{ user: rotate[Math.floor(worked / length) % 3], start: begins, end: begins + 8 * HOUR }] : [],
      );
    }),
    runs,
  );
});
