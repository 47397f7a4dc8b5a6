import { describe, expect, test } from 'vitest';
import { scheduleConfig } from '../../../src/contract/schedules/config.ts';
import { describeSources } from '../../../src/contract/schedules/shifts.ts';
import { resolve } from '../../../src/engine/schedules/resolver.ts';
import { lines, range, rosterOf, shiftsOf } from './plans.ts';

const one = (layer, timezone = 'UTC') => ({ timezone, layers: [layer] });
const who = (...args) => shiftsOf(...args).map((shift) => shift.user);
const why = (...args) => shiftsOf(...args).map(({ user, sources }) => `${user}: ${describeSources(sources)}`);
const three = ['ada', 'ben', 'cho'];

describe('rotations', () => {
  test('a weekly handoff keeps its local time through both clock changes', () => {
    const plan = one({ rotate: ['ada', 'ben'], every: '1w', start: '2024-10-01T09:00' }, 'America/Chicago');
    expect(lines(plan, '2024-10-29', '2024-11-06')[1]).toBe('ada 10-29T14:00 11-05T15:00');
    expect(lines(plan, '2025-03-04', '2025-03-12')[1]).toBe('ada 03-04T15:00 03-11T14:00');
  });

  test('a daily shift of nine hours keeps both ends', () => {
    const plan = one({ rotate: ['ada'], every: '1d', start: '2023-10-01T08:30', duration: '9h' }, 'Europe/London');
    expect(lines(plan, '2023-10-27', '2023-10-28')).toEqual(['ada 10-27T07:30 10-27T16:30']);
    expect(lines(plan, '2023-10-30', '2023-10-31')).toEqual(['ada 10-30T08:30 10-30T17:30']);
  });

  test.each([
    { start: '2024-01-01', only: ['mon-fri 08:00-18:00'] },
    { start: '2024-01-01T08:00', duration: '10h', by_day: ['mon', 'tue', 'wed', 'thu', 'fri'] },
  ])('working days alternate, each person alone: %j', (days) => {
    const plan = one({ rotate: ['ada', 'ben'], every: '1d', ...days }, 'Europe/Paris');
    expect(lines(plan, '2024-01-01', '2024-01-09')).toEqual(
      ['ada 01', 'ben 02', 'ada 03', 'ben 04', 'ada 05', 'ben 08'].map((day) =>
        day.replace(/\d+/, '01-$&T07:00 01-$&T17:00'),
      ),
    );
  });

  test('days left out use up no turn, unless they are told to count', () => {
    const layer = { rotate: three, every: '1d', start: '2024-01-01T09:00', only: ['mon-fri 09:00-17:00'] };
    expect(who(one(layer), '2024-01-05', '2024-01-09')).toEqual(['ben', 'cho']);
    expect(who(one({ ...layer, left_out: 'count' }), '2024-01-05', '2024-01-09')).toEqual(['ben', 'ben']);
    expect(who(one({ ...layer, every: '2d' }), '2024-01-04', '2024-01-10')).toEqual(['ben', 'cho', 'cho', 'ada']);
  });

  test.each([{ only: ['17:00-09:00'] }, { duration: '16h' }])('a night runs from Sunday into Monday: %j', (night) => {
    const plan = one({ rotate: ['ada'], every: '1d', start: '2024-01-01T17:00', ...night });
    expect(lines(plan, '2024-01-07T12:00', '2024-01-08T12:00')).toEqual(['ada 01-07T17:00 01-08T09:00']);
  });

  test('a handoff on the 31st falls on the last day of a short month, and returns', () => {
    expect(lines(one({ rotate: three, every: '1mo', start: '2024-01-31T09:00' }), '2024-01-01', '2024-04-01')).toEqual([
      'ada 01-31T09:00 02-29T09:00',
      'ben 02-29T09:00 03-31T09:00',
      'cho 03-31T09:00 04-01T00:00',
    ]);
  });

  test('a skipped handoff comes when the clock jumps, and a repeated one comes once', () => {
    const plan = one({ rotate: ['ada', 'ben'], every: '1d', start: '2024-01-01T02:30' }, 'Europe/Berlin');
    expect(lines(plan, '2024-03-31', '2024-03-31T03:00')[1]).toBe('ada 03-31T01:00 03-31T03:00');
    expect(lines(plan, '2024-10-27', '2024-10-27T03:00')[1]).toBe('ada 10-27T00:30 10-27T03:00');
    expect(who(plan, '2024-10-27T01:05', '2024-10-27T01:10')).toEqual(['ada']);
  });

  test('from and until switch a layer on and off without moving its turns', () => {
    const layer = { rotate: three, every: '1d', start: '2024-01-10', from: '2024-01-09T12:00' };
    expect(lines(one({ ...layer, until: '2024-01-10T06:00' }), '2024-01-01', '2024-02-01')).toEqual([
      'cho 01-09T12:00 01-10T00:00',
      'ada 01-10T00:00 01-10T06:00',
    ]);
  });

  test("a start with an offset is read on the layer's own clock", () => {
    const layer = { rotate: three, every: '1w', start: '2024-01-01T14:00:00Z', timezone: 'America/New_York' };
    expect(lines(one(layer, 'Asia/Seoul'), '2024-07-01', '2024-07-02')[1]).toBe('cho 07-01T13:00 07-02T00:00');
  });
});

describe('shifts on chosen days', () => {
  const layer = { rotate: ['ada', 'ben'], start: '2024-01-01T09:00', duration: '1h' };
  const starts = (more, to) => lines(one({ ...layer, ...more }), '2024-01-01', to).map((line) => line.slice(0, 9));

  test.each([
    [{ every: '1w', by_day: ['mon', 'sun'] }, '2024-01-15', 'ada 01-01,ada 01-07,ben 01-08,ben 01-14'],
    [
      { every: '1w', by_day: ['mon', 'sun'], week_start: 'sun' },
      '2024-01-15',
      'ada 01-01,ben 01-07,ben 01-08,ada 01-14',
    ],
    [{ every: '2w' }, '2024-02-01', 'ada 01-01,ben 01-15,ada 01-29'],
    [{ every: '1w', by_day: ['mon'], start: '2024-01-06T09:00' }, '2024-01-16', 'ada 01-08,ben 01-15'],
    [{ every: '1mo', by_monthday: [15, -1] }, '2024-03-01', 'ada 01-15,ada 01-31,ben 02-15,ben 02-29'],
    [{ every: '1mo', start: '2024-01-31T09:00' }, '2024-05-01', 'ada 01-31,ada 03-31'],
    [{ every: '1mo', by_month: [2, 4, 5] }, '2024-12-01', 'ada 02-01,ada 04-01,ben 05-01'],
    [{ every: '2d', by_day: ['mon', 'fri'] }, '2024-01-13', 'ada 01-01,ada 01-05,ben 01-08,ben 01-12'],
    [{ every: '2d', by_day: ['mon', 'fri'], left_out: 'count' }, '2024-01-16', 'ada 01-01,ada 01-05,ben 01-15'],
    [{ every: '1d', first_turn: 1 }, '2024-01-03', 'ben 01-01,ada 01-02'],
    [{ every: '1d', rotate: ['ada', [], 'cho'] }, '2024-01-05', 'ada 01-01,cho 01-03,ada 01-04'],
    [{ rotate: [['ada', 'ben']] }, '2024-02-01', 'ada 01-01,ben 01-01'],
  ])('%j', (more, to, expected) => expect(starts(more, to).join()).toBe(expected));

  test('whole_shifts leaves out a shift begun before from, and lets the last one finish', () => {
    const bounds = { from: '2024-01-01T09:30', until: '2024-01-03T09:30', whole_shifts: true };
    expect(lines(one({ ...layer, every: '1d', ...bounds }), '2024-01-01', '2024-02-01')).toEqual([
      'ben 01-02T09:00 01-02T10:00',
      'ada 01-03T09:00 01-03T10:00',
    ]);
  });
});

describe('the final schedule', () => {
  const day = ['2024-01-01', '2024-01-02'];
  const base = { rotate: ['ada'] };

  test('a later layer wins where it has someone, and an override wins over all', () => {
    const plan = {
      layers: [base, { name: 'days', rotate: ['ben'], only: ['09:00-17:00'] }, { rotate: [[]] }],
      overrides: [{ user: 'cho', from: '2024-01-01T16:00', to: '2024-01-01T18:00' }],
    };
    expect(lines(plan, ...day)).toEqual([
      'ada 01-01T00:00 01-01T09:00',
      'ben 01-01T09:00 01-01T16:00',
      'cho 01-01T16:00 01-01T18:00',
      'ada 01-01T18:00 01-02T00:00',
    ]);
    expect(why(plan, ...day).slice(0, 3)).toEqual([
      'ada: layer 1 of main',
      'ben: layer "days" of main',
      'cho: an override of main',
    ]);
  });

  test('equal levels are all on call, each person once, above a lower one written later', () => {
    const layers = [
      { rotate: ['ada'], level: 2 },
      { rotate: [['ben', 'ada']], level: 2 },
      { rotate: ['cho'], level: 1 },
    ];
    expect(who({ layers }, ...day)).toEqual(['ada', 'ben']);
  });

  test('the newest override wins, and one for someone who has gone leaves the shift as it was', () => {
    const overrides = [
      { id: 1, users: ['ben'], ...range(...day) },
      { id: 2, users: ['cho'], ...range('2024-01-01T12:00', '2024-01-03') },
      { id: 3, users: ['gone'], ...range(...day) },
    ];
    const plan = { layers: [base], made: { overrides } };
    expect(why(plan, ...day)).toEqual(['ben: override 1 of main', 'cho: override 2 of main']);
    expect(resolve(rosterOf(plan), 'main', range(...day)).unknown).toMatchObject([{ name: 'gone' }]);
  });

  test('a swap moves only its own person, and a later swap can pass the time on', () => {
    const swaps = [
      { id: 1, user: 'ada', taker: 'cho', ...range('2024-01-01T12:00', '2024-01-02') },
      { id: 2, user: 'cho', taker: 'dev', ...range('2024-01-01T18:00', '2024-01-02') },
    ];
    const plan = { layers: [{ rotate: [['ada', 'ben']] }], made: { swaps } };
    expect(lines(plan, ...day)).toEqual([
      'ada 01-01T00:00 01-01T12:00',
      'ben 01-01T00:00 01-02T00:00',
      'cho 01-01T12:00 01-01T18:00',
      'dev 01-01T18:00 01-02T00:00',
    ]);
    expect(why(plan, ...day).at(-1)).toBe('dev: layer 1 of main, then swap 1 with ada, then swap 2 with cho');
  });

  test('a nested schedule brings its overrides, and its gaps show the layer beneath', () => {
    const plans = [
      { layers: [base, { rotate: [{ schedule: 'seoul' }] }] },
      {
        name: 'seoul',
        timezone: 'Asia/Seoul',
        layers: [{ rotate: ['cho'], only: ['09:00-18:00'] }],
        overrides: [{ user: 'dev', from: '2024-01-01T17:00', to: '2024-01-01T18:00' }],
      },
    ];
    expect(why(plans, ...day)).toEqual([
      'cho: layer 2 of main, then layer 1 of seoul',
      'dev: layer 2 of main, then an override of seoul',
      'ada: layer 1 of main',
    ]);
  });

  test('a range with too many shifts is refused', () => {
    const layers = Array(10).fill({ rotate: three, every: '15m', start: '2024-01-01' });
    expect(() => shiftsOf({ layers }, '2024-01-01', '2025-01-01')).toThrow('ask for a shorter one');
  });
});

describe('bad config is refused where it is written', () => {
  const layer = { rotate: three, every: '1w', start: '2024-01-01T09:00' };
  test.each([
    [{ timezone: 'Europe/Berln' }, 'timezone', 'did you mean "Europe/Berlin"'],
    [one({ ...layer, rotate: [] }), 'layers.0.rotate', 'at least one person'],
    [one({ ...layer, until: '2023-01-01' }), 'layers.0.until', 'before its start'],
    [one({ ...layer, start: '2024-02-30T09:00' }), 'layers.0.start', 'is not a time'],
    [one({ ...layer, every: '1m' }), 'layers.0.every', '1mo'],
    [one({ ...layer, every: undefined }), 'layers.0.rotate', 'how often'],
    [one({ ...layer, start: undefined }), 'layers.0.every', 'when the first turn begins'],
    [one({ ...layer, by_day: ['mon'] }), 'layers.0.by_day', 'only: [mon-fri]'],
    [one({ ...layer, first_turn: 3 }), 'layers.0.first_turn', 'the last is 2'],
    [one({ ...layer, every: '1h', duration: '1w' }), 'layers.0.duration', 'at once'],
    [{ overrides: [{ user: 'ada', from: '2024-01-02', to: '2024-01-01' }] }, 'overrides.0.to', 'before its start'],
    [{ overrides: [{ from: '2024-01-01', to: '2024-01-02' }] }, 'overrides.0', 'user or users'],
    [{ calendar: {} }, 'calendar', 'url or file'],
  ])('%j', (config, path, message) => {
    const { issues } = scheduleConfig.safeParse({ name: 'main', ...config }).error;
    expect(issues.map((issue) => issue.path.join('.'))).toEqual([path]);
    expect(issues[0].message).toContain(message);
  });
});
