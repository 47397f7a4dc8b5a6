import fc from 'fast-check';
import iconv from 'iconv-lite';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { shiftsCsv } from '../../src/cli/text/schedules.ts';
import { resolve } from '../../src/engine/schedules/resolver.ts';
import { Draft } from '../../src/importers/draft.ts';
import { documentOf } from '../../src/importers/mend.ts';
import { readRota } from '../../src/importers/rota/index.ts';
import { startTocsin } from '../support/tocsin.ts';
import { importing, onCall, results, said } from './importing.ts';
import { csv, day, xlsx } from './rota-sheets.ts';

const HOUR = 3_600_000;
const ABC = ['ada', 'ben', 'cho'];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function setUp(users = []) {
  const t = await startTocsin({ users });
  const reading = (file, options) => (draft) =>
    readRota(draft, Buffer.from(Array.isArray(file) ? csv(file) : file), { timezone: 'Europe/Berlin', ...options });
  return {
    t,
    run: (file, options) => importing(t, reading(file, options)),
    /** Without the daemon's checks and proof. */
    async convert(file, options) {
      const draft = await Draft.begin(t.client, { now: t.clock.now() });
      await reading(file, options)(draft);
      return documentOf(draft.entries);
    },
  };
}

test('a daily sheet reads as a person would have written it', async () => {
  const { t, run } = await setUp([{ name: 'ada', email: 'ada.lovelace@example.com' }]);
  const primary = (n) =>
    n === 17 ? 'Dev' : n < 63 ? ABC[Math.floor(n / 7) % 3] : ['Dev', 'Ada Lovelace'][Math.floor(n / 7) % 2];
  const days = times(119, (n) => [day(n), 'x', primary(n), n % 7 < 5 ? ABC[(n - 2 * Math.floor(n / 7)) % 3] : '']);
  const sheet = [['Rota 2026'], [], ['Date', 'Notes', 'Primary', 'Desk'], ...days.slice(2), [], ['Ask Ada']];
  const report = await run(sheet, { handoff: 9 * HOUR, continue: true });
  expect(results(report)).toEqual({ primary: 'identical', desk: 'identical' });
  expect(report.config.schedules).toEqual([
    {
      name: 'primary',
      timezone: 'Europe/Berlin',
      layers: [
        {
          rotate: ['ben', 'cho', 'ada'],
          every: '1w',
          start: '2026-01-12T09:00',
          from: '2026-01-07T09:00',
          until: expect.any(String),
        },
        {
          rotate: expect.toBeOneOf([
            ['ada', 'dev'],
            ['dev', 'ada'],
          ]),
          every: '1w',
          start: expect.any(String),
        },
      ],
      overrides: [{ user: 'dev', from: '2026-01-22T09:00', to: '2026-01-23T09:00' }],
    },
    {
      name: 'desk',
      timezone: 'Europe/Berlin',
      layers: [
        { rotate: ['cho', 'ada', 'ben'], every: '1d', start: '2026-01-07T09:00', only: ['mon-fri 09:00-09:00'] },
      ],
    },
  ]);
  expect(said(report.skipped)).toContain('column "Notes"');
  expect(await onCall(t, 'primary', `${day(120)}T12:00`)).toEqual(['ada']);
  expect(await run(sheet, { handoff: 9 * HOUR, continue: true })).toMatchObject({ imported: [], conflicts: [] });
});

test.each([
  ['weeks', times(9, (n) => [day(7 * n), ABC[n % 3]]), [{ every: '1w', until: `${day(63)}T00:00` }]],
  [
    'last days',
    [['From', 'To', 'Who'], ...times(6, (n) => [day(14 * n), day(14 * n + 13), ABC[n % 3]])],
    [{ every: '2w' }],
  ],
  [
    'handoff days',
    [['From', 'To', 'Who'], ...times(6, (n) => [day(7 * n), day(7 * n + 7), ABC[n % 3]])],
    [{ every: '1w' }],
  ],
  ['ranges', times(6, (n) => [`${day(7 * n)} to ${day(7 * n + 6)}`, ABC[n % 3]]), [{ every: '1w' }]],
  ['months', times(9, (n) => [`1 ${DateTime.utc(2026, n + 1).monthShort} 2026`, ABC[n % 3]]), [{ every: '1mo' }]],
  ['pairs', times(6, (n) => [day(n), n % 2 ? 'cho' : 'Ben & Ada (new)']), [{ rotate: [['ada', 'ben'], 'cho'] }]],
  [
    'a weekend of its own',
    times(84, (n) => [day(n), n % 7 < 5 ? ABC[Math.floor(n / 7) % 3] : ['dev', 'eli'][Math.floor(n / 7) % 2]]),
    [
      { rotate: ABC, every: '1w', only: ['mon-fri'] },
      { rotate: ['dev', 'eli'], every: '1w', only: ['sat,sun'] },
    ],
  ],
  [
    'days and nights',
    [
      ['Date', 'Start', 'End', 'Name'],
      ...times(12, (n) => [
        [day(n), '8:00', '8 pm', ABC[n % 3]],
        [day(n), '20:00', '08:00', ['dev', 'eli'][n % 2]],
      ]).flat(),
    ],
    [
      { rotate: ABC, only: ['08:00-20:00'] },
      { rotate: ['dev', 'eli'], only: ['20:00-08:00'] },
    ],
  ],
])('%s become rotations with no override', async (_, sheet, layers) => {
  const { proofs, config } = await (await setUp()).run(sheet);
  expect(proofs).toEqual([expect.not.objectContaining({ as_is: true })]);
  expect(proofs[0].result).toBe('identical');
  expect(config.schedules).toMatchObject([{ name: 'rota', layers }]);
  expect(config.schedules[0].overrides).toBeUndefined();
});

test('what `schedules export` writes comes back as the schedule it was', async () => {
  const { t, convert } = await setUp(ABC.map((name) => ({ name })));
  const layer = { rotate: ABC, every: '1w', start: '2026-03-02T09:00', until: '2026-05-25T09:00' };
  const overrides = [{ user: 'cho', from: '2026-03-11T14:00', to: '2026-03-11T18:30' }];
  const schedule = { name: 'rota', timezone: 'Europe/Berlin', layers: [layer], overrides };
  const text = shiftsCsv(await t.call('schedules.preview', { schedule, from: layer.start, to: layer.until }));
  expect(await convert(text)).toEqual({ schedules: [schedule] });
});

test('re-saved copies of a sheet give the same config', async () => {
  const { convert } = await setUp();
  const names = ['Zoë', 'Ben', 'José'];
  const rows = (format = 'yyyy-LL-dd') => [
    ['Date', 'Primary'],
    ...times(42, (n) => [DateTime.fromISO(day(n - 14)).toFormat(format), names[n === 9 ? 0 : Math.floor(n / 7) % 3]]),
  ];
  const merged = times(6, (week) => (week === 1 ? [] : `B${4 + 7 * week}:B${10 + 7 * week}`)).flat();
  const once = rows().map(([date, who], n) => [date, n === 0 || n % 7 === 1 || (n > 7 && n < 15) ? who : '']);
  const copies = [
    [`\ufeff${csv(rows(), ';', '\r\n')}`],
    [iconv.encode(csv(rows(), '\t'), 'utf-16')],
    [iconv.encode(csv(rows('dd.LL.yyyy'), ';'), 'windows-1252')],
    [iconv.encode(csv(rows()), 'macintosh'), { encoding: 'macintosh' }],
    [csv(rows('L/d/yy')).toUpperCase()],
    [
      csv(
        rows('cccc d LLLL yyyy').map((row) => [...row, '', '']),
        ' , ',
        '\n,,,\n',
      ),
    ],
    [csv(rows('ccc d LLL')), { year: 2025 }],
    [csv([['Updated', '2025-12-01'], ...rows().map((row, n) => [n || '#', ...row])])],
    [csv(rows()).replace('Ben', '**Ben**').replace('José', '<b>José</b>&nbsp;')],
    [csv(once), { blank: 'same' }],
    [
      xlsx({
        About: { rows: [['Read me']] },
        Rota: { rows: [[], ['Our rota'], ...once], merged: ['A2:B2', ...merged] },
      }),
    ],
  ];
  const expected = await convert(rows());
  expect(expected.schedules).toMatchObject([
    { layers: [{ rotate: ['zoë', 'ben', 'josé'] }], overrides: [{ user: 'zoë' }] },
  ]);
  for (const [index, [file, options]] of copies.entries()) {
    expect(await convert(file, options), `copy ${index}`).toEqual(expected);
  }
});

test('what is ambiguous is refused, with the flag that settles it', async () => {
  const { convert } = await setUp([{ name: 'sam.lee' }, { name: 'Sam Ortiz' }, { name: 'maria' }]);
  const one = (who) => [[day(0), who]];
  const cases = [
    ['01/02/2026,a\n02/02/2026,b', 'Line 1: "01/02/2026" can be read two ways; add --dates', { dates: 'day-first' }],
    ['5 Jan,a', 'has no year; give the first with --year', { year: 2026 }],
    [one('Sam'), /could be .*; add --person "Sam=/, { person: ['sam=Sam Ortiz'] }],
    [one('Marja'), 'may be maria; add --person "Marja=maria", or', { person: ['Marja=Marja'] }],
    [`${day(0)},Marja\n${day(1)},Sam`, /Line 1: "Marja" .*\nLine 2: "Sam" could be/],
    [iconv.encode(csv(one('Ирина')), 'windows-1251'), 'give --encoding', { encoding: 'windows-1251' }],
    [xlsx({ A: { rows: one('a') }, B: { rows: one('b') } }), 'pick one of "A", "B" with --sheet', { sheet: 'b' }],
    [`${day(0)},a\n${day(1)},b\n2026-02-30,c`, 'Line 3: "2026-02-30" is not a date'],
    [`${day(0)},a\n2062-01-06,b`, 'over ten years apart'],
    [`start,end,person\n${day(3)},${day(1)},a`, 'Line 2 ends at or before its start'],
    [Buffer.concat([Buffer.from(`${day(0)},Zoë\n${day(1)},Zo`), Buffer.of(0xeb)]), /Line 2: .* damaged letter/],
    ['', 'The sheet is empty'],
    ['who\nada', 'No column holds dates'],
    [xlsx({ A: { rows: one('a') } }).subarray(0, 200), 'no xlsx workbook that can be read'],
  ];
  const settled = [];
  for (const [file, message, options] of cases) {
    await expect(convert(file)).rejects.toThrow(message);
    if (options)
      settled.push(JSON.stringify((await convert(file, options)).schedules).match(/"(?:user":|rotate":\[)"(.*?)"/)[1]);
  }
  expect(settled).toEqual(['a', 'a', 'Sam Ortiz', 'marja', 'ирина', 'b']);
});

test('random rotas with exceptions go into a sheet and come back, day for day', async () => {
  const { convert } = await setUp();
  const people = [...ABC, 'dev', 'eli'];
  const run = fc.record({
    order: fc.shuffledSubarray(people, { minLength: 1 }),
    length: fc.constantFrom(1, 2, 3, 5, 7, 14),
    days: fc.integer({ min: 1, max: 70 }),
  });
  const rota = fc.record({
    runs: fc.array(run, { minLength: 1, maxLength: 3 }),
    exceptions: fc.array(fc.tuple(fc.nat(), fc.constantFrom(...people, '', 'ada/eli')), { maxLength: 5 }),
    first: fc.nat(400),
    weekdays: fc.boolean(),
    handoff: fc.constantFrom(0, 2.5, 9),
    timezone: fc.constantFrom('Europe/Berlin', 'America/New_York', 'UTC'),
  });
  const property = fc.asyncProperty(rota, async ({ runs, exceptions, first, weekdays, handoff, timezone }) => {
    const cells = runs.flatMap(({ order, length, days }) =>
      times(days, (n) => order[Math.floor(n / length) % order.length]),
    );
    for (const [at, who] of exceptions) cells[at % cells.length] = who;
    fc.pre(cells.some(Boolean));
    const calendar = times(2 * cells.length + 9, (n) => first + n);
    const dates = calendar.filter((n) => !weekdays || n % 7 < 5).slice(0, cells.length);
    fc.pre(dates.length !== 2 || dates[1] === dates[0] + 1);
    const sheet = [['Date', 'Who'], ...dates.map((n, at) => [day(n), cells[at]])];
    const [config] = (await convert(sheet, { timezone, handoff: handoff * HOUR })).schedules;

    const noon = (n) => Date.parse(`${day(n)}T16:00Z`);
    const roster = { plan: () => ({ config }), findPerson: (name) => name };
    const { periods } = resolve(roster, 'rota', { start: noon(first - 1), end: noon(calendar.at(-1) + 1) });
    const who = (n) => periods.find(({ start, end }) => start <= noon(n) && noon(n) < end)?.holders ?? [];
    const back = [first - 1, ...calendar].map((n) =>
      who(n)
        .map(({ user }) => user)
        .sort()
        .join('/'),
    );
    expect(back).toEqual([first - 1, ...calendar].map((n) => cells[dates.indexOf(n)] ?? ''));
    const written = config.layers.length + (config.overrides?.length ?? 0);
    expect(written, JSON.stringify(config)).toBeLessThanOrEqual(3 * (runs.length + exceptions.length));
  });
  await fc.assert(property, { numRuns: 40, seed: 8, endOnFailure: true });
});
