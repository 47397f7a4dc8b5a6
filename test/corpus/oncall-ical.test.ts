import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readCalendar } from '../../src/engine/schedules/ical/read.ts';
import { peopleFinder } from '../../src/engine/schedules/people.ts';
import { shiftsIn } from '../../src/engine/schedules/periods.ts';
import { resolve } from '../../src/engine/schedules/resolver.ts';
import { minute, range } from '../engine/schedules/plans.ts';
import { shared } from '../support/shared.ts';

const BERNARD = '@Bernard Desruisseaux';
const W = range('2021-01-26T15:27:14', '2021-01-28T15:27:14');
const names = ['@Alex', '@Alice', '@Bob', BERNARD, 'user', 'user1', 'user2'];
const findPerson = peopleFinder([...names.map((name) => ({ name })), { name: 'tess', email: 'tEST@test.TEST' }]);

const textOf = (file) => readFileSync(shared(`data/oncall-ical/${file}.ics`), 'utf8');
const events = (file, within) =>
  readCalendar(textOf(file), 'UTC')
    .events(within)
    .map(({ summary, start, end }) => `${summary} ${minute(start).slice(8)} ${minute(end).slice(8)}`);

function resolved(text, within, slot = 'calendar') {
  const plan = { config: { name: 'main', [slot]: {} }, calendars: { [slot]: readCalendar(text, 'UTC') } };
  return resolve({ plan: () => plan, findPerson }, 'main', within);
}

test('a daily event repeats', () => {
  const days = [26, 27, 28].map((day) => `${BERNARD} ${day}T08:00 ${day}T17:00`);
  expect(events('calendar_with_recurring_event', W)).toEqual(days);
  expect(events('calendar_with_edited_recurring_events', W)).toEqual(days.with(1, '@Bob 27T08:00 27T17:00'));
});

// Grafana OnCall pins all-day events to UTC days; here they fill the calendar's own day, five hours earlier.
test('all-day events share the schedule with timed ones', () => {
  expect(events('calendar_with_all_day_event', W)).toEqual([
    `${BERNARD} 26T08:00 26T17:00`,
    '@Alex 26T19:00 27T19:00',
    '@Alice 26T19:00 28T19:00',
    '@Bob 27T08:00 27T17:00',
    `${BERNARD} 28T08:00 28T17:00`,
  ]);
  const shifts = shiftsIn(resolved(textOf('calendar_with_all_day_event'), W).periods);
  expect(shifts.map(({ user }) => user)).toEqual([BERNARD, '@Alex', '@Alice', '@Bob', BERNARD]);
});

test('a RECURRENCE-ID that matches no occurrence replaces none', () => {
  expect(events('modified_recurring_event', range('2023-07-17', '2023-07-24'))).toEqual([
    'user 16T22:00 24T22:00',
    'user 17T08:00 24T08:00',
  ]);
});

test('an override finds its person by email in any case', () => {
  const at = range('2023-02-06T11:30', '2023-02-06T11:31');
  const { periods } = resolved(textOf('override_email_case_sensitivity'), at, 'overrides_calendar');
  expect(shiftsIn(periods).map(({ user }) => user)).toEqual(['tess']);
});

test.each([
  ['1999-01-01', '1999-01-11', 100],
  ['2022-09-05', '2022-09-12', 79],
  ['2022-09-09', '2022-09-10', 81],
  ['2022-09-12', '2022-09-16', 0],
  ['2022-09-19', '2022-09-20', 59],
])('quality.ics from %s to %s is %i percent uncovered', (from, to, percent) => {
  // The published figures take all-day events as UTC days, and count overlapping events twice.
  const within = range(from, to);
  const text = textOf('quality').replace('X-WR-TIMEZONE:Europe/London', 'X-WR-TIMEZONE:UTC');
  const [{ claims }] = resolved(text, within).rows;
  const perEvent = new Map(claims.map((claim) => [claim.holder.sources[0], claim]));
  const staffed = [...perEvent.values()].reduce((sum, { start, end }) => sum + end - start, 0);
  expect(Math.round(100 - (100 * staffed) / (within.end - within.start))).toBe(percent);
});

test("quality.ics's unknown names are found", () => {
  const { unknown } = resolved(textOf('quality'), range('2022-08-01', '2022-10-01'));
  expect(new Set(unknown.map(({ name }) => name))).toEqual(new Set(['test', 'wrong']));
});
