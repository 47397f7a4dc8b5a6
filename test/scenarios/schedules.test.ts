import { describe, expect, test } from 'vitest';
import { renameResource } from '../../src/engine/config/apply.ts';
import { readCalendar } from '../../src/engine/schedules/ical/read.ts';
import { onCall } from '../../src/engine/schedules/on-call.ts';
import { getSwap, requestSwap } from '../../src/engine/schedules/swaps.ts';
import { range } from '../engine/schedules/plans.ts';
import { eventTexts, onNow, primary, start, users, warnings } from './schedule-team.ts';

describe('who is on call', () => {
  test('says who, why, since and until when, and who is next', async () => {
    const t = await start();
    expect(await t.call('schedules.oncall', { at: '2026-01-06T10:00' })).toMatchObject([
      {
        schedule: 'primary',
        users: ['cho'],
        since: '2026-01-06T08:00:00.000Z',
        until: '2026-01-06T16:00:00.000Z',
        reasons: [{ user: 'cho', why: 'layer 2 of primary', sources: [{ kind: 'layer', position: 1 }] }],
        next: { users: ['ada'], start: '2026-01-06T16:00:00.000Z', end: '2026-01-07T08:00:00.000Z' },
      },
    ]);
    await expect(t.call('schedules.oncall', { schedule: 'primery' })).rejects.toThrow('did you mean "primary"');
    await expect(t.call('schedules.oncall', { at: 'soon' })).rejects.toThrow('"soon" is not a time');
    await expect(t.call('schedules.shifts', { schedule: 'primary', for: '401d' })).rejects.toThrow('at most 400 days');
  });

  test('until runs on while the same person passes from one layer to another', async () => {
    const t = await start();
    const [monday] = await t.call('schedules.oncall', { at: '2026-01-13T18:00' });
    expect(monday).toMatchObject({ users: ['ben'], since: '2026-01-12T16:00:00.000Z' });
    expect(monday.until).toBe('2026-01-14T08:00:00.000Z');
  });

  test('a gap lasts until someone is on, and a fixed person has no end', async () => {
    const days = { name: 'days', allow_gaps: true, layers: [{ rotate: ['ada'], only: ['12:00-13:00'] }] };
    const t = await start([days, { name: 'fixed', layers: [{ rotate: ['ben'] }] }]);
    expect(await t.call('schedules.oncall')).toMatchObject([
      { users: [], until: '2026-01-05T12:00:00.000Z', next: { users: ['ada'] } },
      { users: ['ben'], since: null, until: null, next: null },
    ]);
    const who = await onCall(await t.engine.view());
    expect(who.nextCovered('days', t.clock.now())).toBe(Date.parse('2026-01-05T12:00Z'));
    expect(who.previous('days', t.clock.now())).toMatchObject({ users: ['ada'], end: Date.parse('2026-01-04T13:00Z') });
  });

  test("lists one person's times whole", async () => {
    const t = await start();
    expect(await t.call('schedules.upcoming', { days: 1 }, 'ben')).toMatchObject([
      { schedule: 'primary', start: '2026-01-05T08:00:00.000Z', end: '2026-01-05T16:00:00.000Z' },
    ]);
  });

  test('each handoff is recorded, and one that passed while the daemon was down is caught up', async () => {
    const t = await start();
    await t.advance('7h');
    await t.restart('16h');
    expect(await eventTexts(t, 'schedule.handoff')).toEqual([
      'primary passed from ben to ada',
      'primary passed from ada to cho',
    ]);
  });

  test('a preview needs nothing applied, and stores nothing', async () => {
    const t = await start();
    const schedule = {
      name: 'new',
      layers: [{ rotate: ['zoe', { schedule: 'primary' }], every: '1d', start: '2026-01-05' }],
    };
    const swaps = [{ user: 'zoe', taker: 'yan', from: '2026-01-05T12:00', to: '2026-01-06' }];
    const { shifts } = await t.call('schedules.preview', { schedule, swaps, to: '2026-01-06T01:00' }, 'vic');
    expect(shifts.map(({ user }) => user)).toEqual(['zoe', 'yan', 'ada']);
    expect(await t.call('schedules.list')).toHaveLength(1);
    const reads = { name: 'new', calendar: { file: `${t.home}/rota.ics` } };
    await expect(t.call('schedules.preview', { schedule: reads }, 'ben')).rejects.toThrow('Only an admin');
  });
});

describe('apply', () => {
  const only = (member) => [{ rotate: [member] }];

  test.each([
    ['bne', 'schedules[0].layers[0].rotate[0]: there is no user "bne"'],
    [['ada', 'vic'], 'schedules[0].layers[0].rotate[0][1]: vic is a viewer'],
    [{ schedule: 'x' }, 'a schedule cannot hold itself: x → x'],
    [{ user: 'ada' }, 'schedules[0].layers[0].rotate[0]'],
  ])('refuses the turn %j', async (member, message) => {
    const t = await start();
    await expect(t.apply({ schedules: [{ name: 'x', layers: only(member) }] })).rejects.toThrow(message);
  });

  test('refuses a cycle through stored schedules, and deleting what is in use', async () => {
    const t = await start([primary, { name: 'all', layers: only({ schedule: 'primary' }) }]);
    const looped = { ...primary, layers: only({ schedule: 'all' }) };
    await expect(t.apply({ schedules: [looped] })).rejects.toThrow('primary → all → primary');
    const remove = (kind, name) => t.call('config.delete', { kind, name });
    await expect(remove('schedules', 'primary')).rejects.toThrow('schedule "all" still uses it');
    await expect(remove('users', 'cho')).rejects.toThrow('schedule "primary" still uses it');
    await t.call('overrides.create', { schedule: 'primary', for: '1h' }, 'rae');
    await expect(remove('users', 'rae')).rejects.toThrow('override 1 of schedule "primary" still uses it');
    await t.advance('1h');
    await remove('users', 'rae');
  });

  const day = (hours) => ({ name: 'day', allow_gaps: true, layers: [{ rotate: ['ada'], only: [hours] }] });
  const taken = { schedule: 'day', from: '2026-01-06T10:00', to: '2026-01-06T18:00' };
  test.each([
    ['override 1', (t) => t.call('overrides.create', taken, 'ben')],
    ['swap 1', (t) => t.call('swaps.request', taken, 'ada').then(({ id }) => t.call('swaps.take', { id }, 'ben'))],
  ])('warns when a shift moves out from under %s', async (what, cover) => {
    const t = await start([day('10:00-18:00')]);
    await cover(t);
    await t.pages();
    expect((await t.apply({ schedules: [day('11:00-17:00')] }, { dry_run: true })).warnings).toEqual([]);
    for (const dry_run of [true, false]) {
      expect((await t.apply({ schedules: [day('09:00-17:00')] }, { dry_run })).warnings).toEqual([
        {
          path: ['schedules', 0],
          message: `ada now holds Tue 6 Jan 09:00-10:00 (UTC), because ben took Tue 6 Jan 10:00-18:00 (UTC) with ${what} and the shift has moved`,
        },
      ]);
    }
  });

  test('gives the schedule back as written', async () => {
    const t = await start();
    expect((await t.call('config.export')).schedules).toEqual([primary]);
  });
});

describe('overrides', () => {
  test('by default take the rest of the shift, and outlive apply, a rename and a restart', async () => {
    const t = await start();
    expect(await t.call('overrides.create', { schedule: 'primary' }, 'rae')).toMatchObject({
      id: 1,
      users: ['rae'],
      end: '2026-01-05T16:00:00.000Z',
      replaces: ['ben'],
    });
    await t.apply({ users, schedules: [{ ...primary, description: 'edited' }] });
    await t.engine.change('owner', async (change) => {
      await renameResource(change, 'schedules', 'primary', { ...primary, name: 'main' });
      await renameResource(change, 'users', 'rae', { name: 'ray', role: 'receiver' });
    });
    await t.restart();
    expect((await t.call('schedules.oncall'))[0].reasons).toMatchObject([{ user: 'ray', why: 'override 1 of main' }]);
  });

  test('removing one keeps the time it held, and what was known earlier can be asked for', async () => {
    const t = await start();
    await t.call('overrides.create', { schedule: 'primary', users: ['cho'], for: '4h' });
    await t.advance('1h');
    await t.call('overrides.delete', { id: 1 });
    expect(await onNow(t)).toEqual(['ben']);
    expect(await onNow(t, '2026-01-05T10:30Z')).toEqual(['cho']);
    const earlier = await onCall(await t.engine.view(), t.clock.now() - 1);
    expect(earlier.users('primary', t.clock.now())).toEqual(['cho']);
    expect(await t.call('overrides.list')).toMatchObject([{ id: null, users: ['cho'] }]);
    await expect(t.call('overrides.delete', { id: 1 })).rejects.toThrow('There is no override 1');
  });

  test.each([
    [{ to: '09:00' }, '2026-01-05T10:00', '2026-01-06T08:00'],
    [{ from: 'fri 18:00', to: 'mon 9:00' }, '2026-01-09T17:00', '2026-01-12T08:00'],
    [{ from: 'tomorrow 09:00' }, '2026-01-06T08:00', '2026-01-06T16:00'],
    [{ from: 'today', for: '1d' }, '2026-01-05T10:00', '2026-01-05T23:00'],
    [{ from: '2026-03-28T09:00', for: '2d' }, '2026-03-28T08:00', '2026-03-30T07:00'],
  ])('%j', async (asked, from, to) => {
    const t = await start();
    const made = await t.call('overrides.create', { schedule: 'primary', ...asked });
    expect([made.start, made.end]).toEqual([`${from}:00.000Z`, `${to}:00.000Z`]);
  });

  test('bad ones are refused', async () => {
    const t = await start();
    const create = (more, user) => expect(t.call('overrides.create', { schedule: 'primary', ...more }, user)).rejects;
    await create({ users: ['vic'] }).toThrow('vic is a viewer');
    await create({ users: ['ada'] }, 'rae').toThrow('needs the editor role');
    await create({}, 'vic').toThrow('needs the receiver role');
    await create({ from: '2026-02-02', to: '2026-02-01' }).toThrow('must come after the start');
    await create({ from: '2025-02-01', to: '2025-02-02' }).toThrow('That time is over');
    await create({ to: '18:00', for: '1h' }).toThrow('not both');
  });
});

describe('swaps', () => {
  test('a request for the next shift changes nothing until it is taken, and can be withdrawn', async () => {
    const t = await start();
    const shift = { start: '2026-01-07T08:00:00.000Z', end: '2026-01-07T16:00:00.000Z' };
    const asked = await t.call('swaps.request', { schedule: 'primary' }, 'ben');
    expect(asked).toMatchObject({ id: 1, status: 'open', ...shift, shifts: [shift] });
    expect(await onNow(t, shift.start)).toEqual(['ben']);
    await expect(t.call('swaps.take', { id: 1 }, 'ben')).rejects.toThrow('someone else must take it');
    expect(await t.call('swaps.take', { id: 1 }, 'rae')).toMatchObject({ status: 'taken', shifts: [shift] });
    expect(await onNow(t, shift.start)).toEqual(['rae']);
    await t.call('swaps.cancel', { id: 1 }, 'rae');
    expect(await onNow(t, shift.start)).toEqual(['ben']);
    expect(await t.call('swaps.list')).toEqual([]);
  });

  test('an override made after one was taken means whom it names; one made before is passed on', async () => {
    const t = await start();
    const cover = (from) => t.call('overrides.create', { schedule: 'primary', from, for: '1h' }, 'ben');
    await t.call('swaps.request', { schedule: 'primary' }, 'ben');
    await cover('2026-01-07T10:00Z');
    await t.call('swaps.take', { id: 1 }, 'rae');
    await t.advance('1m');
    expect(await cover('2026-01-07T12:00Z')).toMatchObject({ replaces: ['rae'] });
    expect(await onNow(t, '2026-01-07T10:30Z')).toEqual(['rae']);
    expect(await onNow(t, '2026-01-07T12:30Z')).toEqual(['ben']);
    expect(await onNow(t, '2026-01-07T13:30Z')).toEqual(['rae']);
  });

  test('of two people who take one at once, the second is told who has it', async () => {
    const t = await start();
    await t.call('swaps.request', { schedule: 'primary' }, 'ben');
    const results = await Promise.allSettled(['ada', 'cho'].map((user) => t.call('swaps.take', { id: 1 }, user)));
    const [{ taker }] = await t.call('swaps.list');
    expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([`Swap 1 was taken by ${taker}.`]);
  });

  test('a request can be moved until it is taken', async () => {
    const t = await start();
    const { id } = await t.call('swaps.request', { schedule: 'primary' }, 'ben');
    const moved = { schedule: 'primary', user: 'ben', ...range('2026-01-09', '2026-01-10') };
    const move = () => t.engine.change('ben', (change) => requestSwap(change, moved, id));
    await move();
    expect((await getSwap(await t.engine.view(), id)).shifts).toEqual([
      { start: '2026-01-09T08:00:00.000Z', end: '2026-01-09T16:00:00.000Z' },
    ]);
    await t.call('swaps.take', { id }, 'ada');
    await expect(move()).rejects.toThrow('is taken and cannot change');
  });

  test('one that begins untaken has no effect', async () => {
    const t = await start();
    await t.call('swaps.request', { schedule: 'primary', from: '12:00' }, 'ben');
    await t.advance('1h');
    expect(await t.call('swaps.list')).toMatchObject([{ status: 'past_due' }]);
    await expect(t.call('swaps.take', { id: 1 }, 'ada')).rejects.toThrow('make an override instead');
    expect(await onNow(t)).toEqual(['ben']);
  });

  test('bad ones are refused', async () => {
    const t = await start();
    const ask = (more, user) => expect(t.call('swaps.request', { schedule: 'primary', ...more }, user)).rejects;
    await ask({ from: 'now' }, 'ben').toThrow('must start in the future');
    await ask({ from: 'sat', for: '1d' }, 'ben').toThrow('ben is not on primary');
    await ask({}, 'rae').toThrow('rae has no coming shift');
    await ask({ user: 'ben' }, 'rae').toThrow('needs the editor role');
  });
});

describe('warnings', () => {
  test('a gap raises one alert when it comes within 30 days, which cover resolves', async () => {
    const layers = [
      { rotate: ['ada'], until: '2026-02-10' },
      { rotate: ['ben'], from: '2026-02-11' },
    ];
    const t = await start([{ name: 'ends', layers }]);
    await t.advance('5d');
    expect(await warnings(t)).toEqual([]);
    await t.advance('5d');
    expect(await t.groups()).toMatchObject([
      { title: 'Schedule ends has a gap', severity: 'warning', state: 'firing', integration: 'tocsin' },
    ]);
    expect((await t.call('schedules.list'))[0].warnings[0]).toContain('Tue 10 Feb 00:00 to Wed 11 Feb 00:00 (UTC)');
    await t.call('overrides.create', { schedule: 'ends', from: '2026-02-10', for: '1d' });
    expect(await warnings(t)).toEqual([]);
  });

  test('apply warns of a gap at once, and deleting the schedule ends its alert', async () => {
    const t = await start();
    const applied = await t.apply({ schedules: [{ name: 'empty' }] });
    expect(applied.warnings[0].message).toContain('Nobody is on call for empty now');
    expect(await warnings(t)).toEqual(['Schedule empty has a gap']);
    await t.call('config.delete', { kind: 'schedules', name: 'empty' });
    expect(await warnings(t)).toEqual([]);
  });

  test('a disabled person is passed over for the layer beneath, loudly', async () => {
    const t = await start();
    await t.call('users.disable', { name: 'ben' });
    expect(await onNow(t)).toEqual(['ada']);
    expect(await warnings(t)).toEqual([
      'Schedule primary has gaps',
      'Schedule primary names someone who cannot be paged',
    ]);
    await t.call('users.enable', { name: 'ben' });
    expect(await warnings(t)).toEqual([]);
  });
});

describe('feeds', () => {
  const fetchFeed = (t, { url }) => t.request('GET', new URL(url).pathname);
  const eventsIn = ({ text }) => readCalendar(text, 'UTC').events(range('2026-01-05T08:00', '2026-01-06T16:00'));

  test("a schedule's and a person's need no token, and keep their UIDs", async () => {
    const t = await start();
    const link = await t.call('schedules.feed', { schedule: 'primary' }, 'vic');
    const first = await fetchFeed(t, link);
    expect(first.headers.get('content-type')).toContain('text/calendar');
    expect(eventsIn(first).map(({ summary }) => summary)).toEqual(['ben', 'ada', 'cho']);
    await t.restart('3d');
    expect(eventsIn(await fetchFeed(t, link))).toEqual(eventsIn(first));
    expect(eventsIn(await fetchFeed(t, await t.call('schedules.feed', {}, 'cho')))).toMatchObject([
      { summary: 'primary: cho', description: 'On call through layer 2 of primary' },
    ]);
  });

  test('a link ends when it is altered or revoked, or its holder is disabled', async () => {
    const t = await start();
    const [vics, raes] = await Promise.all(
      ['vic', 'rae'].map((user) => t.call('schedules.feed', { user: 'ada' }, user)),
    );
    expect((await fetchFeed(t, { url: vics.url.replace('/oncall', 'x/oncall') })).status).toBe(404);
    await t.call('schedules.revoke_feeds', {}, 'vic');
    expect((await fetchFeed(t, vics)).status).toBe(404);
    expect((await fetchFeed(t, await t.call('schedules.feed', {}, 'vic'))).status).toBe(200);
    expect((await fetchFeed(t, raes)).status).toBe(200);
    await t.call('users.disable', { name: 'rae' });
    expect((await fetchFeed(t, raes)).status).toBe(404);
  });
});
