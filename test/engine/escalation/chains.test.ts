import { describe, expect, test } from 'vitest';
import { renameResource } from '../../../src/engine/config/apply.ts';
import { followClockBack } from '../../../src/engine/downtime.ts';
import { scripts } from '../../support/tocsin.ts';
import { notify, people, send, start, wait } from './team.ts';

const schedule = (layer) => ({
  name: 'primary',
  allow_gaps: true,
  layers: [{ every: '1d', start: '2026-01-05T09:00', ...layer }],
});
const daily = { schedules: [schedule({ rotate: ['ada', 'ben', 'cho'] })] };
const days = { schedules: [schedule({ rotate: ['ada'], only: ['mon-sun 09:00-17:00'] })], at: '2026-01-06T03:00:00Z' };
const onCall = (more) => ({ notify: { schedule: 'primary', ...more } });

describe('notify', () => {
  test('pages a schedule, whoever is next in it, and a team, and records why', async () => {
    const team = { notify: { team: 'platform', important: true } };
    const t = await start([onCall(), wait('5m'), onCall({ next: true }), wait('5m'), team], daily);
    await t.fire('disk');
    await t.expectPages('ada sms #1');
    expect(await t.next()).toBe('ben at 10:05:00');
    await t.expectAfter('5m', 'ben sms #1');
    expect(await t.next()).toBe('platform at 10:10:00');
    await t.expectAfter('5m', 'ada call #1', 'ben call #1', 'cho call #1');
    expect(await t.group(1)).toMatchObject({ paged: ['ada', 'ben', 'cho'], next: { text: 'no more pages' } });
    expect(await t.timeline(1)).toContain('step 1 pages ada (layer 1 of primary)');
    expect((await t.events(1, 'escalation.notified'))[0].people[0].sources).toMatchObject([{ schedule: 'primary' }]);
  });

  test('a round robin goes on across groups, restarts and edits, and passes over the disabled', async () => {
    const turns = (...round_robin) => [{ notify: { round_robin } }];
    const t = await start(turns('ben', 'cho'));
    await t.fire('a');
    await t.restart();
    await t.fire('b');
    await t.expectPages('ben sms #1', 'cho sms #2');
    await t.apply({ chains: [{ name: 'main', steps: [send('hook'), ...turns('cho', 'ada', 'ben')] }] });
    await t.call('users.disable', { name: 'ada' });
    await t.fire('c');
    await t.expectPages('hook #3', 'ben sms #3');
    expect(await t.events(3, 'escalation.notified')).toMatchObject([
      { turn: 2, skipped: [{ name: 'ada', why: 'is disabled' }] },
    ]);
    expect(await t.call('chains.advance', { chain: 'main' })).toMatchObject({ step: 2, passed: 'cho', next: 'ben' });
    expect((await t.call('chains.oncall', { chain: 'main' })).users).toMatchObject([{ name: 'ben' }]);
    await t.fire('d');
    await t.expectPages('hook #4', 'ben sms #4');
  });

  test('an empty schedule is said to reach nobody, and the chain goes on without its wait', async () => {
    const t = await start([onCall(), send('hook'), wait('30m'), notify('ben'), wait('5m'), notify('cho')], days);
    await t.fire('disk');
    await t.expectPages('hook #1', 'ben sms #1');
    expect(await t.timeline(1)).toEqual(
      expect.arrayContaining([
        'step 1 reached NOBODY: nobody is on call for primary',
        'step 3 does not wait, since nobody was paged',
      ]),
    );
    await t.expectAfter('5m', 'cho sms #1');
  });

  test('a wait stays when someone else was paged, or when a resolve comes next', async () => {
    const t = await start([notify('ben'), onCall(), wait('5m'), onCall(), wait('1h'), { resolve: true }], days);
    await t.fire('disk');
    await t.expectPages('ben sms #1');
    expect(await t.next()).toBe('resolves at 04:05:00');
    await t.expectAfter('65m', 'ben sms resolved #1');
    expect(await t.timeline(1)).toContain('resolved: step 6 of chain main');
  });

  test('with hold, the 09:00 person is paged at 09:00', async () => {
    const t = await start([onCall({ hold: true }), wait('5m'), notify('ben')], days);
    await t.fire('disk');
    expect(await t.next()).toBe('ada at 09:00:00');
    await t.expectAfter('6h', 'ada sms #1');
    await t.expectAfter('5m', 'ben sms #1');
  });

  test('with hold, whoever takes the empty schedule is paged at once', async () => {
    const t = await start([onCall({ hold: true })], days);
    await t.fire('disk');
    const overrides = [{ user: 'cho', from: '2026-01-06T02:00', to: '2026-01-06T05:00' }];
    await t.apply({ schedules: [{ ...days.schedules[0], overrides }] });
    await t.expectPages('cho sms #1');
  });

  test('a disabled person and a viewer in a team are said, and stall nothing', async () => {
    const users = [
      { ...people[0], disabled: true },
      { name: 'vic', role: 'viewer' },
    ];
    const t = await start([{ notify: { team: 'platform' } }, wait('1h'), send('hook')], { users });
    await t.fire('disk');
    await t.expectPages('hook #1');
    expect(await t.timeline(1)).toContain('step 1 reached NOBODY: ada is disabled, vic is a viewer');
    expect((await t.group(1)).paged).toEqual([]);
  });
});

describe('during', () => {
  const office = [{ during: { windows: ['mon-fri 09:00-17:00'], timezone: 'Europe/Berlin' } }, notify('ada')];

  test('an alert on the Saturday before the clocks change pages once, on Monday at 07:00Z', async () => {
    const t = await start(office, { at: '2024-03-30T12:00:00Z' });
    await t.fire('disk');
    expect((await t.group(1)).next).toEqual({ at: '2024-04-01T07:00:00.000Z', text: 'ada' });
    await t.restart('1d');
    await t.expectAfter('19h', 'ada sms #1');
    await t.advance('3d');
  });

  test('a window that passed while the daemon was away is waited for again', async () => {
    const t = await start(office, { at: '2026-01-05T03:00:00Z' });
    await t.fire('disk');
    await t.restart('20h');
    await t.expectAfter('9h', 'ada sms #1');
  });
});

describe('more than 2 alerts in 5m', () => {
  const steps = [{ threshold: { more_than: 2, within: '5m' } }, notify('ada')];

  test.each([
    ['1m', ['ada sms #1'], 'no more pages'],
    ['6m', [], 'waits for more alerts'],
  ])('at minutes 0, 1 and %s later', async (gap, pages, next) => {
    const t = await start(steps);
    await t.fire('disk');
    await t.advance('1m');
    await t.fire('disk');
    await t.restart(gap);
    await t.expectPages();
    await t.fire('disk');
    await t.expectPages(...pages);
    expect(await t.next()).toBe(next);
  });

  test('counts the alerts that came during an earlier wait', async () => {
    const t = await start([wait('2m'), ...steps]);
    for (const _ of [1, 2, 3]) await t.fire('disk');
    await t.expectAfter('2m', 'ada sms #1');
  });
});

describe('repeat', () => {
  test.each([2, 'again'])('goes back to step %s, then on', async (from) => {
    const steps = [send('hook'), { id: 'again', ...notify('ada') }, wait('5m'), { repeat: { times: 1, from } }];
    const t = await start([...steps, notify('ben')]);
    await t.fire('disk');
    await t.expectPages('hook #1', 'ada sms #1');
    await t.expectAfter('5m', 'ada sms #1');
    await t.expectAfter('5m', 'ben sms #1');
  });

  test('with no wait, it warns at apply and leaves 5m between passes', async () => {
    const t = await start([send('hook')]);
    const { warnings } = await t.apply({ chains: [{ name: 'main', steps: [send('hook'), { repeat: { times: 2 } }] }] });
    expect(warnings).toMatchObject([{ path: ['chains', 0, 'steps', 1, 'repeat'] }]);
    await t.fire('disk');
    await t.expectPages('hook #1');
    await t.expectAfter('5m', 'hook #1');
    await t.expectAfter('5m', 'hook #1');
    await t.expectAfter('1d');
  });

  test('an outage is followed by one pass, not by all that were missed', async () => {
    const t = await start([send('hook'), wait('5m'), { repeat: { times: 9 } }]);
    await t.fire('disk');
    await t.expectPages('hook #1');
    await t.restart('3h');
    await t.expectPages('hook #1');
  });
});

describe('a running escalation', () => {
  const steps = [notify('ada'), wait('5m'), notify('ben')];

  test('keeps the chain it began with; firing again takes the new one', async () => {
    const t = await start(steps);
    await t.fire('disk');
    await t.expectPages('ada sms #1');
    await t.apply({ chains: [{ name: 'main', steps: [notify('cho')] }] });
    await t.expectAfter('5m', 'ben sms #1');
    await t.ack();
    await t.call('groups.unacknowledge', { numbers: [1] });
    await t.expectPages('cho sms #1');
  });

  test.each([false, true])('firing again takes the chain that its route has by then (pruned: %s)', async (prune) => {
    const routed = (chain) => [{ ...scripts, routes: [{ match: 'severity=~".+"', chain }] }];
    const t = await start([notify('ada')], { integrations: routed('main') });
    await t.fire('disk');
    await t.ack();
    await t.expectPages('ada sms #1');
    await t.apply(
      { chains: [{ name: 'storage', steps: [notify('cho')] }], integrations: routed('storage') },
      { prune },
    );
    await t.fire('disk', { severity: 'critical' });
    await t.expectPages('cho sms #1');
    expect(await t.group(1)).toMatchObject({ chain: 'storage' });
  });

  test("with its route and its chain both gone, firing again takes the integration's", async () => {
    const routes = [{ match: 'severity=~".+"', chain: 'main' }];
    const t = await start([notify('ada')], { integrations: [{ ...scripts, routes }] });
    await t.fire('disk');
    await t.call('groups.silence', { numbers: [1], for: '1h' });
    await t.expectPages('ada sms #1');
    const chains = [{ name: 'rest', steps: [notify('cho')] }];
    await t.apply({ chains, integrations: [{ ...scripts, chain: 'rest' }] }, { prune: true });
    await t.expectAfter('1h', 'cho sms #1');
  });

  test('follows a person who is renamed', async () => {
    const t = await start(steps);
    await t.fire('disk');
    await t.expectPages('ada sms #1');
    await t.engine.change('owner', (change) => renameResource(change, 'users', 'ben', { ...people[1], name: 'bo' }));
    await t.expectAfter('5m', 'bo sms #1');
  });

  test('keeps the length of its wait when the clock is set back', async () => {
    const t = await start(steps);
    await t.fire('disk');
    await t.expectPages('ada sms #1');
    t.clock.set(t.clock.now() - 3_600_000);
    await followClockBack(t.engine, 3_600_000);
    await t.expectAfter('5m', 'ben sms #1');
  });
});

describe('reaching nobody', () => {
  const settings = { last_resort: 'backup' };
  const users = [{ name: 'ada' }];

  test('a bell alone is no delivery: the end of the chain is loud, and goes to the last resort', async () => {
    const t = await start([notify('ada'), wait('5m')], { users, settings });
    await t.fire('disk');
    await t.expectPages('ada console #1');
    expect(await t.next()).toBe('last resort backup at 10:05:00');
    await t.expectAfter('5m', 'backup #1');
    expect(await t.next()).toBe('REACHED NOBODY; told backup');
    expect(await t.timeline(1)).toContain(
      'REACHED NOBODY: chain main ended with no message delivered; sending to the last resort, backup',
    );
    await t.recover('disk');
    await t.expectPages('backup resolved #1');
  });

  test('a refused message goes to the last resort at once, and one that arrives never does', async () => {
    const t = await start([send('hook')], { settings });
    t.hook.next({ status: 404 });
    await t.fire('a');
    await t.expectPages('backup #1');
    await t.fire('b');
    await t.advance('1h');
    await t.expectPages('hook #2');
  });

  test('a message that is still being tried gets two minutes', async () => {
    const t = await start([send('hook')], { settings });
    t.hook.next({ status: 429, headers: { 'retry-after': '600' } });
    await t.fire('disk');
    expect(await t.next()).toBe('last resort backup at 10:02:00');
    await t.expectAfter('2m', 'backup #1');
    await t.expectAfter('8m', 'hook #1');
    expect(await t.next()).toBe('no more pages');
  });

  test('below the minimum severity of the last resort, it is only said', async () => {
    const last_resort = { to: 'backup', min_severity: 'critical' };
    const t = await start([send('hook', { min_severity: 'critical' })], { settings: { last_resort } });
    await t.fire('disk');
    expect(await t.next()).toBe('REACHED NOBODY');
  });

  test('a group with no chain says so', async () => {
    const t = await start([send('hook')], { integrations: [scripts], settings });
    await t.fire('disk');
    expect(await t.next()).toBe('NO CHAIN: nobody is paged');
    expect(await t.timeline(1)).toContain('NOBODY IS PAGED: its route has no chain');
  });

  test('once its route has a chain, it pages at its next alert, or when it is escalated', async () => {
    const t = await start([notify('ada')], { integrations: [scripts] });
    await t.fire('disk');
    await t.fire('load');
    await t.apply({ integrations: [{ ...scripts, chain: 'main' }] });
    await t.expectPages();
    await t.fire('disk');
    await t.fire('disk');
    await t.expectPages('ada sms #1');
    expect(await t.call('groups.escalate', { numbers: [2] })).toMatchObject([{ changed: true }]);
    await t.expectPages('ada sms #2');
  });
});

test('who was, is and will be on call for a chain', async () => {
  const t = await start([onCall(), notify('cho'), wait('5m'), notify('ada')], { ...daily, at: '2026-01-06T10:00:00Z' });
  const ask = (when, more) => t.call('chains.oncall', { chain: 'main', when, ...more });
  expect(await ask('current')).toMatchObject({
    users: [
      { name: 'ben', step: 1, why: 'layer 1 of primary' },
      { name: 'cho', step: 2 },
    ],
    shifts: [{ schedule: 'primary', start: '2026-01-06T09:00:00.000Z', end: '2026-01-07T09:00:00.000Z' }],
  });
  expect((await ask('previous')).users).toMatchObject([{ name: 'ada' }]);
  expect((await ask('next')).shifts).toMatchObject([{ users: ['cho'], start: '2026-01-07T09:00:00.000Z' }]);
  expect((await ask('next', { at: '2025-12-01T00:00:00Z', days: 7 })).users).toEqual([]);
});

test('a step whose team has nobody to page is warned of', async () => {
  const t = await start([notify('ada')], { users: [...people, { name: 'vic', role: 'viewer' }] });
  const warnings = async (members) => {
    const chains = [{ name: 'other', steps: [{ notify: { team: 'ops' } }] }];
    const planned = await t.apply({ teams: [{ name: 'ops', members }], chains }, { dry_run: true });
    return planned.warnings.map(({ message }) => message);
  };
  for (const members of [[], ['vic']])
    expect(await warnings(members)).toEqual(['team "ops" has nobody who can be paged']);
  expect(await warnings(['vic', 'ada'])).toEqual([]);
});

test('bad chains and rules are refused at the place of the fault', async () => {
  const t = await start([notify('ada'), send('hook')], { users: [...people, { name: 'vic', role: 'viewer' }] });
  const step = (one) => ({ chains: [{ name: 'bad', steps: [one] }] });
  const user = (fields) => ({ users: [{ name: 'dee', ...fields }] });
  for (const [config, place, message] of [
    [step(notify('adda')), 'notify.users.0', 'no user "adda"'],
    [step({ notify: { round_robin: ['vic'] } }), 'round_robin.0', 'vic is a viewer'],
    [step({ notify: { round_robin: [] } }), 'round_robin', 'at least one person'],
    [step({ notify: { users: ['ada'], team: 'platform' } }), 'notify', 'exactly one of'],
    [step({ notify: { users: ['ada'], hold: true } }), 'notify', 'need a `schedule`'],
    [step({ during: { windows: ['mon 09:00-17:00'], timezone: 'Europe/Berln' } }), 'timezone', 'Europe/Berlin'],
    [step({ repeat: { from: 1 } }), 'repeat.from', 'not a step before'],
    [step(send('hook', { fallback: { to: 'hook' } })), 'fallback.to', 'its own fallback'],
    [step({ notify: 'ada' }), 'notify', 'its keys are users, team, schedule'],
    [step({ wait: 5 }), 'wait', 'not a duration'],
    [user({ name: 'ada', role: 'viewer' }), 'users.0.role', 'chain "main" names them'],
    [user({ contacts: { phone: 4915 } }), 'contacts.phone', 'quotes'],
    [user({ notify: { default: ['sms', 'emial'] } }), 'default.1', 'email'],
    [user({ notify: { default: [{ wait: 'soon' }] } }), 'default.0.wait', 'not a duration'],
    [user({ notify: { default: [{ wiat: '5m' }] } }), 'default.0.wiat', 'wait'],
    [{ settings: { last_resort: 'hok' } }, 'last_resort', 'no destination "hok"'],
  ]) {
    const [problem] = (await t.apply(config).catch((error) => error)).problems ?? [];
    expect.soft(`${problem?.path.join('.')}: ${problem?.message}`).toMatch(new RegExp(`${place}: .*${message}`));
  }
  await expect(t.call('config.delete', { kind: 'users', name: 'ada' })).rejects.toThrow('chain "main" still uses it');
  await expect(t.call('config.delete', { kind: 'destinations', name: 'hook' })).rejects.toThrow('chain "main"');
});
