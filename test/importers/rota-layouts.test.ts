import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { readRota } from '../../src/importers/rota/index.ts';
import { startTocsin } from '../support/tocsin.ts';
import { importing, onCall, said } from './importing.ts';
import { csv, day } from './rota-sheets.ts';

const ABC = ['ada', 'ben', 'cho'];
const date = (n, format) => DateTime.fromISO(day(n), { locale: 'en-US' }).toFormat(format);
/** A header, and a row for each of nine weeks from its first day and whose turn it is. */
const weeks = (header, row) => [header, ...Array.from({ length: 9 }, (_, n) => row(7 * n, ABC[n % 3], n))];

async function setUp(users = []) {
  const t = await startTocsin({ users });
  const run = (sheet, options, how) =>
    importing(t, (draft) => readRota(draft, Buffer.from(csv(sheet, ';')), { timezone: 'UTC', ...options }), how);
  return { t, run, read: (sheet, options) => run(sheet, options, { apply: false }) };
}

test.each([
  ['the last day of each week', weeks(['Week ending', 'Who'], (at, who) => [day(at + 6), who])],
  [
    'a range with one year',
    weeks(['Week', 'Who'], (at, who) => [`${date(at, 'LLL d')} - ${date(at + 6, 'LLL d, y')}`, who]),
  ],
  [
    'a mark under each name',
    weeks(['Date', ...ABC], (at, who) => [day(at), ...ABC.map((n) => (n === who ? 'X' : ''))]),
  ],
  [
    'ticks, a team and a handle beside the name',
    weeks(['Date', 'Team', 'Who', 'Slack', 'Confirmed?'], (at, who, n) => [
      day(at),
      'Core',
      who,
      `@${who}x`,
      n % 2 ? 'Yes' : 'No',
    ]),
  ],
  [
    'a list of phones at the side',
    weeks(['Date', 'Who', '', 'Name', 'Phone'], (at, who, n) => [
      day(at),
      who,
      '',
      ...(n < 3 ? [who, '555 0100'] : []),
    ]),
  ],
  [
    'a column for each day',
    weeks(['Week of', 'Mon', 'Tuesday', 'Wed-Thu', 'Fri', 'Sat/Sun'], (at, who) => [day(at), ...Array(5).fill(who)]),
  ],
  [
    "a day's name in a heading that means none",
    weeks(['Week', 'Follow the sun'], (at, who) => [day(at), who]),
    'follow the sun',
  ],
  [
    'colours from a terminal',
    weeks(['Date', 'Who'], (at, who, n) => [day(at), n === 3 ? `\x1b[31m${who}\x1b[0m` : who]),
  ],
])('a sheet with %s is the same weekly rotation', async (_, sheet, name = 'rota') => {
  const { config } = await (await setUp()).read(sheet);
  const layer = { rotate: ABC, every: '1w', start: `${day(0)}T00:00`, until: `${day(63)}T00:00` };
  expect(config.schedules).toEqual([{ name, timezone: 'UTC', layers: [layer] }]);
  expect(config.users.map(({ name }) => name)).toEqual(ABC);
});

test.each([
  ['5-11 Jan 2026', '2026-01-05', '2026-01-12'],
  ['Jan 5–11, 2026', '2026-01-05', '2026-01-12'],
  ['28 Dec - 3 Jan 2027', '2026-12-28', '2027-01-04'],
  ['28.12. - 03.01.2027', '2026-12-28', '2027-01-04'],
])('%s begins on %s', async (range, from, until) => {
  const { config } = await (await setUp()).read([[range, 'ada']]);
  expect(config.schedules[0].layers).toEqual([{ rotate: ['ada'], from: `${from}T00:00`, until: `${until}T00:00` }]);
});

test('rows may be months', async () => {
  const sheet = weeks(['Month', 'Who'], (_, who, n) => [date(31 * n, 'LLLL y'), who]);
  const { config } = await (await setUp()).read(sheet);
  expect(config.schedules[0].layers).toMatchObject([{ rotate: ABC, every: '1mo', start: '2026-01-01T00:00' }]);
});

test.each([
  [
    weeks(['Week of', 'Weekdays', 'Weekend'], (at, who) => [day(at), who, 'dev']),
    { [`${day(11)}T23:00`]: 'ben', [`${day(12)}T01:00`]: 'dev' },
  ],
  [
    weeks(['Week of', 'Mon-Thu', 'Weekend (Fri-Sun)'], (at, who) => [day(at), who, 'dev']),
    { [`${day(10)}T23:00`]: 'ben', [`${day(11)}T01:00`]: 'dev' },
  ],
  [
    weeks(['Week of', 'Day (08:00-20:00)', 'Night (8pm - 8am)'], (at, who) => [day(at), who, 'dev']),
    { [`${day(9)}T08:00`]: 'ben', [`${day(9)}T07:59`]: 'dev' },
  ],
  [
    [
      ['Date', 'Shift', 'Who'],
      [day(1), '08:00-20:00', 'ada'],
      [day(1), '20:00-08:00', 'ben'],
    ],
    { [`${day(1)}T19:59`]: 'ada', [`${day(2)}T07:59`]: 'ben' },
  ],
  [
    weeks(['Week of', 'Who', 'Swapped with'], (at, who, n) => [day(at), who, n === 4 ? 'dev' : '']),
    { [`${day(27)}T12:00`]: 'ada', [`${day(28)}T12:00`]: 'dev' },
  ],
  [
    weeks(['Start', 'End', 'Weekend on-call'], (at, who) => [`${day(at + 4)} 17:00`, `${day(at + 7)} 09:00`, who]),
    { [`${day(11)}T17:00`]: 'ben', [`${day(14)}T08:59`]: 'ben' },
  ],
  [
    [
      ['Date', 'Weekday', 'Weekend'],
      [day(3), 'ada', ''],
      [day(4), '', 'ben'],
      [day(5), 'ada', 'ben'],
    ],
    { [`${day(4)}T12:00`]: 'ben', [`${day(5)}T12:00`]: 'ben' },
  ],
  [
    [
      ['Week of', 'Mon', 'Tue', 'Wed'],
      [day(0), ...ABC],
    ],
    { [`${day(1)}T12:00`]: 'ben', [`${day(2)}T12:00`]: 'cho' },
  ],
])('columns that share a row out make one schedule (%#)', async (sheet, expected) => {
  const { t, run } = await setUp();
  expect((await run(sheet)).config.schedules.map(({ name }) => name)).toEqual(['rota']);
  for (const [at, who] of Object.entries(expected)) expect(await onCall(t, 'rota', `${at}Z`), at).toEqual([who]);
});

test('a column named Day is a role beside Night, and Team is one where rows share a date', async () => {
  const { read } = await setUp();
  const names = async (sheet) => (await read(sheet)).config.schedules.map(({ name }) => name);
  expect(await names(weeks(['Date', 'Day', 'Night'], (at, who) => [day(at), who, 'dev']))).toEqual(['day', 'night']);
  expect(
    await names([
      ['Date', 'Team', 'Who'],
      [day(0), 'db', 'ada'],
      [day(0), 'web', 'ben'],
    ]),
  ).toEqual(['db', 'web']);
  expect(await names(weeks(['Date', 'Primary', 'Weekend'], (at, who) => [day(at), who, 'dev']))).toEqual([
    'primary',
    'weekend',
  ]);
});

test('an address beside a name says who it is, even if only one row has it', async () => {
  const { read } = await setUp([{ name: 'al', email: 'ada@example.com' }, { name: 'ben' }]);
  const sheet = weeks(['Date', 'Name', 'Email'], (at, who, n) => [
    day(at),
    `Dr ${who}`,
    n < 3 ? `${who}@example.com` : '',
  ]);
  const { config } = await read(sheet);
  expect(config.schedules).toMatchObject([{ name: 'rota', layers: [{ rotate: ['al', 'ben', 'cho'] }] }]);
  expect(config.users).toEqual([{ name: 'cho', email: 'cho@example.com', role: 'receiver' }]);
});

const withRow = (place, change) =>
  weeks(['Date', 'Who'], (at, _, n) => {
    const row = [day(at), ['marcus', 'priya', 'tomas'][n % 3]];
    return n === place ? change(row) : row;
  });

test.each([
  [withRow(4, ([at, who]) => [at.replace('2026', '2025'), who]), 'Line 6 is about a year from the row above'],
  [withRow(4, ([at, who]) => [at.replace('2026', '2027'), who]), 'Line 6 is about a year from the row above'],
  [withRow(8, ([at, who]) => [at.replace('2026', '2025'), who]), 'Line 10 is about a year from the row above'],
  [withRow(0, ([, who]) => ['Mon 6 Jan 2026', who]), 'but 6 January 2026 is a Tuesday'],
  [withRow(4, ([at]) => [at, 'Priyya']), 'may be priya; add --person "Priyya=priya"', 'Priyya=priya'],
  [
    withRow(4, ([at]) => [at, 'Priya - swapped']),
    'Line 6: "Priya - swapped" is more than a name',
    'Priya - swapped=priya',
  ],
  [
    withRow(4, ([at]) => [at, 'Lee, Sam']),
    'could be one person or two; add --person "Lee, Sam=Sam Lee"',
    'Lee, Sam=Sam Lee',
  ],
  [withRow(4, ([at]) => [at, 'Lee, Sam']), 'or --person "Sam=Sam" for two', 'Sam=Sam'],
  [weeks(['Date', 'Who', '', 'Date', 'Who'], (at, who) => [day(at), who, '', day(at + 63), who]), 'side by side'],
  [weeks(['Date', 'First', 'Second', 'Swap'], (at, who, n) => [day(at), who, 'dev', n ? '' : 'eli']), 'in which role'],
])('what would put the wrong person on call is refused (%#)', async (sheet, message, person = undefined) => {
  const { read } = await setUp();
  await expect(read(sheet)).rejects.toThrow(message);
  if (person) expect((await read(sheet, { person: [person] })).proofs).toMatchObject([{ result: 'identical' }]);
});

test('a holiday is nobody, and the report names a repeated date and words that were not read', async () => {
  const { read } = await setUp();
  const holiday = await read(withRow(4, ([at]) => [at, 'HOLIDAY']));
  expect(holiday.config.users).toHaveLength(3);
  expect(said(holiday.notes)).toContain(`nobody 1 time, first at ${day(28)}`);
  expect(said((await read(withRow(4, ([, who]) => [day(21), who]))).notes)).toContain('lines 5 and 6 both cover');
  expect(said((await read(withRow(4, ([at]) => [at, 'priya (to Wed)']))).notes)).toContain(
    '"priya (to Wed)" on line 6',
  );
});

test('the report names a letter among the marks, which puts nobody on call', async () => {
  const sheet = weeks(['Date', ...ABC], (at, who, n) => [
    day(at),
    ...ABC.map((each) => (each === who ? 'x' : n === 2 ? 'B' : '')),
  ]);
  expect(said((await (await setUp()).read(sheet)).notes)).toContain('line 4: "B" puts nobody on call');
});
