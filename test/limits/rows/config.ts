import { DAY, HOUR, iso, MINUTE } from '../../../src/contract/duration.ts';
import { constant, keyed, MIB, padded, refused, slow, stated, times } from '../row.ts';

const far = { edge: false };

/** Makes one, copies it up to one short of `count`, and makes the last. */
export const upTo = (table, unique, make, where) => async (site, count) => {
  await make(site);
  site.fill(table, count - 1, unique, where);
  await make(site);
};

export const config = [
  refused(
    'A file given to a command',
    8 * MIB,
    'bytes',
    'Exit 2',
    /^exit 2: .*8 MiB/,
    (site, n) => site.command('apply', '-f', site.file('big.yaml', padded('users: []\n#', n))),
    far,
  ),
  slow(
    refused(
      'Keys and values in a YAML or JSON file',
      1_000_000,
      '',
      'Exit 2',
      /^exit 2: .*1000000 keys and values/,
      (site, n) => site.command('apply', '-f', site.file('wide.yaml', `users: [${'1,'.repeat(n - 2)}]`)),
      far,
    ),
  ),
  refused('Resources of one kind, such as users', 10_000, '', '400', /at most 10000/, (site, n) =>
    site.check({ services: times(n, (at) => ({ name: `s${at}` })) }),
  ),
  refused('The name of anything', 200, 'characters', '400', /at most 200 characters/, (site, n) =>
    site.check({ users: [{ name: 'x'.repeat(n) }] }),
  ),
  refused('A duration', 3660 * DAY, 'time', '400', /at most 10 years/, (site, n) =>
    site.check({ settings: { retention: `${n}ms` } }),
  ),
  refused(
    'Tokens of one user',
    1000,
    '',
    '413',
    /1000 tokens/,
    upTo(
      'tokens',
      ['id', 'hash'],
      (site) => site.call('tokens.create', { user: 'ben', label: 'many' }),
      "label = 'many'",
    ),
  ),
  refused('Keys in a secret, however they were added', 100, '', '413', /at most 100 keys/, async (site, n) => {
    await site.call('secrets.set', { name: 'wide', values: keyed(n - 1, 'v'), replace: true });
    await site.call('secrets.set', { name: 'wide', values: { last: 'v' } });
  }),
  refused(
    'Secrets',
    1000,
    '',
    '413',
    /1000 secrets/,
    upTo('secrets', ['name'], (site) => site.call('secrets.set', { name: site.fresh(), values: { a: 'b' } })),
  ),
  stated(
    'A theme, or the preferences of a console',
    constant('console/json-file.ts', 'LARGEST'),
    'bytes',
    'Left out, with a notice',
  ),
];

const withLayer = (site, layer) =>
  site.check({ schedules: [{ name: 'other', layers: [{ rotate: ['ada'], start: '2026-01-05T09:00', ...layer }] }] });
const ahead = () => ({ schedule: 'rota', from: iso(Date.now() + 300 * DAY), for: '1h' });
const event = (at, more = '') =>
  `BEGIN:VEVENT\nUID:${at}\nSUMMARY:ada\nDTSTART:20200101T000000Z\nDURATION:PT1H\n${more}END:VEVENT\n`;
const calendarOf = (events) => `BEGIN:VCALENDAR\nVERSION:2.0\n${events.join('')}END:VCALENDAR\n`;

async function calendar(site, text) {
  const file = site.file('rota.ics', text);
  await site.call('schedules.preview', { schedule: { name: 'calendar', calendar: { file } } });
}

export const schedules = [
  {
    ...refused("A turn's length, at least", 15 * MINUTE, 'time', '400', /at least 15m/, (site, n) =>
      withLayer(site, { every: n === 15 * MINUTE ? '15m' : '899s' }),
    ),
  },
  refused('Shifts of one layer that run at once', 100, '', '400', /more than 100 shifts/, (site, n) =>
    withLayer(site, { every: '1h', duration: `${n}h` }),
  ),
  {
    ...refused('Years', 2199, '', '400', /1970 and 2199/, (site, n) => withLayer(site, { start: `${n}-01-01T00:00` })),
    shown: '1970 to 2199',
  },
  refused(
    'A range asked for, an override made with a command, a swap; the search for who is next',
    400 * DAY,
    'time',
    '400; who is next is null',
    /400 days/,
    (site, n) =>
      site.call('schedules.shifts', {
        schedule: 'rota',
        from: iso(Date.UTC(2026, 0)),
        to: iso(Date.UTC(2026, 0) + Math.ceil(n / HOUR) * HOUR),
      }),
  ),
  slow(
    refused(
      'Shifts in a range',
      200_000,
      '',
      '413',
      /200000 shifts/,
      async (site) => {
        const layers = times(6, () => ({ rotate: ['ada', 'ben'], every: '15m', start: '2020-01-01T00:00' }));
        await site.call('schedules.preview', { schedule: { name: 'dense', layers }, for: '400d' });
      },
      far,
    ),
  ),
  refused(
    'Overrides made with a command that have not ended, on one schedule',
    1000,
    '',
    '413',
    /1000 overrides/,
    upTo('overrides', ['id'], (site) => site.call('overrides.create', { ...ahead(), users: ['ben'] })),
  ),
  refused(
    'Swaps that have not ended, on one schedule',
    1000,
    '',
    '413',
    /1000 swaps/,
    upTo('swaps', ['id'], (site) => site.call('swaps.request', { ...ahead(), user: 'ada' })),
  ),
  refused(
    'A calendar',
    10 * MIB,
    'bytes',
    'The last good copy stays',
    /10 Mi?B/,
    (site, n) => calendar(site, padded(calendarOf([]), n)),
    far,
  ),
  slow(
    refused(
      'Events in a calendar; its shifts in eight weeks',
      50_000,
      '',
      'The same',
      /at most 50000/,
      (site, n) => calendar(site, calendarOf(times(n, (at) => event(at)))),
      far,
    ),
  ),
  refused(
    'Repeating events in a calendar',
    5000,
    '',
    'The same',
    /5000 repeating/,
    (site, n) => calendar(site, calendarOf(times(n, (at) => event(at, 'RRULE:FREQ=YEARLY\n')))),
    far,
  ),
  refused("A rule's `COUNT`", 10_000, '', 'The same', /COUNT of at most 10000/, (site, n) =>
    calendar(site, calendarOf([event(1, `RRULE:FREQ=DAILY;COUNT=${n}\n`)])),
  ),
  stated('Copies kept of a calendar', constant('engine/schedules/calendars.ts', 'KEPT.copies'), '', 'The oldest go'),
];

export const paging = [
  stated(
    'Attempts at one delivery',
    constant('engine/delivery/send.ts', 'MOST_ATTEMPTS'),
    '',
    'It has failed, and the timeline says so',
  ),
  stated('The wait between attempts', constant('engine/delivery/send.ts', 'LONGEST_WAIT'), 'time', 'It stops doubling'),
  stated('A wait asked for by `Retry-After`', constant('engine/delivery/send.ts', 'LONGEST_ASKED_WAIT'), 'time', 'Cut'),
  stated(
    'Sends in flight to one destination, on one daemon',
    constant('engine/jobs.ts', 'DEFAULT_CONCURRENCY'),
    '',
    'The rest wait',
  ),
  stated(
    'Texts to one person in a minute; calls',
    constant('engine/delivery/bundles.ts', 'ALONE'),
    '',
    'The rest go as one',
  ),
  stated('A text message, without its link', constant('outbound/twilio/index.ts', 'LONGEST_TEXT'), 'characters', 'Cut'),
  stated('Labels in a page', constant('outbound/card.ts', 'MOST_LABELS'), '', 'Cut'),
  stated("An alert's link in a page", constant('outbound/card.ts', 'LONGEST_LINK'), 'characters', 'Left out'),
  refused(
    'A callback from Twilio',
    64 * 1024,
    'bytes',
    '413',
    /^413 .*65,536/,
    (site, n) => site.post('/twilio/a/sms', padded('a=b', n)),
    far,
  ),
  stated(
    'Attempts at an outgoing webhook',
    constant('engine/webhooks/call.ts', 'ATTEMPTS'),
    '',
    'The timeline says so',
  ),
  stated('Kept of its body, and of its answer', constant('engine/webhooks/call.ts', 'MOST_KEPT'), 'characters', 'Cut'),
  stated('Its answers listed', constant('engine/webhooks/responses.ts', 'MOST_LISTED'), '', 'The newest'),
];

const day = (at) => iso(Date.UTC(2026, 0, 5) + at * DAY).slice(0, 10);
const rota = (site, rows) =>
  site.command('import', 'rota', site.file('rota.csv', rows.join('\n')), '--timezone', 'UTC', '--dry-run');
const person = (at) => `P${[...String(at)].map((digit) => 'abcdefghij'[digit]).join('')} Smith`;

export const imports = [
  slow(
    refused(
      'Rows of a rota',
      20_000,
      '',
      'Exit 2',
      /^exit 2: .*20000 rows/,
      (site, n) =>
        rota(
          site,
          times(n, (at) => [day(at % 300), 'ada']),
        ),
      far,
    ),
  ),
  slow(
    refused(
      'Its columns',
      200,
      '',
      'Exit 2',
      /^exit 2: .*200 columns/,
      (site, n) =>
        rota(
          site,
          times(3, (at) => [day(at), ...times(n - 1, () => 'ada')]),
        ),
      far,
    ),
  ),
  slow(
    refused(
      'Its roles',
      50,
      '',
      'Exit 2',
      /^exit 2: .*50 roles/,
      (site, n) =>
        rota(site, [
          ['Date', ...times(n, (at) => `Role ${at}`)],
          ...times(3, (at) => [day(at), ...times(n, () => ['ada', 'ben'][at % 2])]),
        ]),
      far,
    ),
  ),
  slow(
    refused(
      'Its people',
      1000,
      '',
      'Exit 2',
      /^exit 2: .*1000 people/,
      (site, n) => rota(site, [['Date', 'Who'], ...times(n, (at) => [day(at), person(at)])]),
      far,
    ),
  ),
  stated('The time that it spans', constant('importers/rota/duties.ts', 'LONGEST_SHEET'), 'time', 'Exit 2'),
  stated('A workbook, unzipped', constant('importers/sheet/workbook.ts', 'MOST_UNZIPPED'), 'bytes', 'Exit 2'),
  stated('Cells that a sheet spans', constant('importers/sheet/workbook.ts', 'MOST_CELLS'), '', 'Exit 2'),
  stated(
    'An answer from OnCall or PagerDuty',
    constant('importers/source.ts', 'LARGEST_ANSWER'),
    'bytes',
    'The import stops',
  ),
  stated('429s waited out for one request', constant('importers/source.ts', 'MOST_THROTTLES'), '', 'The import stops'),
  slow(
    refused(
      'A series for `backtest`',
      16 * MIB,
      'bytes',
      'Exit 2',
      /^exit 2: .*16 MiB/,
      (site, n) => site.command('backtest', 'series', site.file('series.csv', padded('', n))),
      far,
    ),
  ),
];

export const insight = [
  refused('The period of `insights`', 366, 'days', '400', /at most 366d/, (site, n) =>
    site.call('insights.show', { since: iso(Date.now() - n * DAY + HOUR) }),
  ),
  stated('The period of `handoff`', constant('engine/insight/handoff.ts', 'LONGEST'), 'time', 'Cut'),
  stated('Entries in each of its lists', constant('engine/insight/handoff.ts', 'MOST_ITEMS'), '', 'Cut'),
  stated('The length of a paging test', constant('engine/insight/replay/paging-test.ts', 'LONGEST'), 'time', 'Refused'),
  stated('Payloads in a replay', constant('engine/insight/replay/replay.ts', 'MOST_PAYLOADS'), '', 'Refused'),
  stated('Alerts of each kind that it lists', constant('engine/insight/replay/losses.ts', 'MOST_LISTED'), '', 'Cut'),
  stated('Events that `why` reads', constant('engine/insight/why/story.ts', 'MOST_EVENTS'), '', 'Cut'),
];
