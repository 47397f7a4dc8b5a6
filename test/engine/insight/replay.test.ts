import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../src/contract/errors.ts';
import { engineParts } from '../../../src/daemon/parts.ts';
import { receive } from '../../../src/engine/alerts/ingest.ts';
import { RunningEngine } from '../../../src/engine/engine.ts';
import { replay } from '../../../src/engine/insight/replay/replay.ts';
import { consoleAttached, consoleUsed } from '../../../src/engine/people/presence.ts';
import { VirtualClock } from '../../../src/store/clock.ts';
import { Store } from '../../../src/store/store.ts';
import { scripts, standIn } from '../../support/tocsin.ts';
import { notify, people, send, start, wait } from '../escalation/team.ts';

const parts = engineParts('');
const one = (...values) => fc.constantFrom(...values);
const person = one('ada', 'ben', 'cho');
const step = fc.oneof(
  person.map((name) => notify(name)),
  one({ notify: { schedule: 'primary' } }, { notify: { round_robin: ['ada', 'ben', 'cho'] } }, send('hook')),
  one(send('hook', { fallback: { to: 'backup', after: '4m' } }), { threshold: { more_than: 1, within: '10m' } }),
  one(wait('2m'), wait('7m')),
);
const steps = fc
  .tuple(fc.array(step, { minLength: 1, maxLength: 4 }), one([], [{ repeat: { times: 1 } }]))
  .map((each) => each.flat());
const rules = one(['sms'], ['console', { wait: '3m' }, 'call'], ['sms', { wait: '1m' }, 'call']);
const setUp = fc
  .record({
    main: steps,
    other: steps,
    rules: fc.tuple(rules, rules, rules),
    more: one({}, { group_wait: '30s' }, { ack_timeout: '9m' }, { resolve_after_quiet: '11m' }),
  })
  .map(({ main, other, rules, more }) => ({
    users: people.map((user, index) => ({ ...user, notify: { default: rules[index] } })),
    schedules: [{ name: 'primary', layers: [{ rotate: ['ada', 'ben'], every: '20m', start: '2026-01-01T00:00' }] }],
    destinations: [
      ...['hook', 'backup'].map((name) => ({ name, type: 'webhook', url: 'http://127.0.0.1/' })),
      {
        name: 'phone',
        type: 'twilio',
        account_sid: 'ACtest',
        auth_token: 'token',
        from: '+15555550199',
        replies: 'off',
      },
    ],
    chains: [
      { name: 'main', steps: main },
      { name: 'other', steps: other },
    ],
    integrations: [
      {
        name: 'am',
        type: 'alertmanager',
        chain: 'main',
        routes: [{ match: 'severity="info"', chain: 'other' }],
        ...more,
      },
    ],
    settings: { last_resort: 'backup' },
  }));

const number = fc.integer({ min: 1, max: 3 });
const alert = fc.record({
  fingerprint: one('a', 'b', 'c'),
  status: one('firing', 'firing', 'firing', 'resolved'),
  labels: fc.record({ severity: one('info', 'warning', 'critical') }),
});
const verb = one(
  'acknowledge',
  'acknowledge',
  'unacknowledge',
  'unsilence',
  'resolve',
  'unresolve',
  'escalate',
  'detach',
);
const operation = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(verb, number).map(([name, n]) => [`groups.${name}`, { numbers: [n] }]) },
  number.map((n) => ['groups.silence', { numbers: [n], for: '6m' }]),
  fc.tuple(number, number).map(([n, to]) => ['groups.attach', { numbers: [n], to }]),
  fc.tuple(number, person).map(([n, name]) => ['groups.add_responders', { number: n, to: [{ kind: 'user', name }] }]),
  one(
    ['overrides.create', { schedule: 'primary', users: ['cho'], for: '15m' }],
    ['overrides.delete', { id: 1 }],
    ['chains.advance', { chain: 'main' }],
  ),
  one(['silences.create', { match: 'severity="warning"', for: '8m' }], ['maintenance.stop', { integration: 'am' }]),
  one('maintenance', 'debug').map((mode) => ['maintenance.start', { integration: 'am', mode, for: '6m' }]),
);
const happening = fc.oneof(
  { weight: 5, arbitrary: fc.record({ groupKey: one('one', 'two', 'three'), alerts: fc.tuple(alert) }) },
  { weight: 4, arbitrary: fc.record({ operation, by: person }) },
  fc.record({ present: person }),
);
const history = fc.array(fc.tuple(one(1000, 20_000, 90_000, 400_000), happening), { minLength: 4, maxLength: 14 });
const outcomes = fc.array(one('delivered', 'delivered', 'delivered', 'retry', 'rejected'), { maxLength: 12 });

test('replaying the unchanged config gives exactly the pages that were sent', async () => {
  let compared = 0;
  const property = fc.asyncProperty(setUp, history, outcomes, async (config, happenings, results) => {
    const clock = new VirtualClock(Date.parse('2026-01-05T10:00:00Z'));
    const left = [...results];
    const services = parts.services.map((service) => ({
      ...service,
      send: async () => ({ result: left.shift() ?? 'delivered', reason: 'down' }),
    }));
    const engine = new RunningEngine(await Store.open(':memory:', clock), { ...parts, services });
    const call = (name, input, by = 'ada') => engine.call(name, input, { name: by, role: 'admin' });
    engine.jobs.start();
    await call('config.apply', { config });
    for (const [gap, each] of happenings) {
      await engine.runUntil(clock.now() + gap + 7);
      if (each.alerts) await receive(engine, config.integrations[0], [each]);
      else if (each.present)
        await engine.change(each.present, (change) =>
          consoleAttached(change, each.present).then(() => consoleUsed(change)),
        );
      else await call(...each.operation, each.by).catch((error) => expect(error).toBeInstanceOf(Refusal));
    }
    await engine.runUntil(clock.now() + 3_600_000);
    const { report, pages } = await replay({ call: (name, input) => call(name, input) }, parts, {
      since: '2026-01-05T10:00:00.001Z',
      config,
    });
    await engine.jobs.stop(0);
    await engine.store.close();
    const lines = (all) => all.map((page) => JSON.stringify(page)).sort();
    expect(lines(pages.replayed)).toEqual(lines(pages.actual));
    expect(report).toMatchObject({ same: true, lost_count: 0, replayed: report.actual });
    compared += pages.actual.length;
  });
  await fc.assert(property, {
    seed: Number(process.env.REPLAY_SEED ?? 9),
    numRuns: Number(process.env.REPLAY_RUNS ?? 30),
    endOnFailure: true,
  });
  expect(compared).toBeGreaterThan(100);
});

async function twoAlerts() {
  const t = await start([notify('ada')], { at: '2026-01-05T23:00:00Z' });
  await t.advance('1m');
  await t.fire('disk', { labels: { team: 'db' } });
  await t.fire('web', { labels: { team: 'web' } });
  await t.advance('1m');
  await t.ack(2);
  await t.advance('1h');
  await t.expectPages('ada sms #1', 'ada sms #2');
  return { t, tried: async (config, more) => (await replay(t.client, parts, { since: '1d', config, ...more })).report };
}

test('tells an alert that would reach nobody from one that would page later, and changes nothing', async () => {
  const { t, tried } = await twoAlerts();
  const [counters, sent] = [{ ...t.engine.store.counters }, t.phone.requests.length];
  const report = await tried({
    chains: [{ name: 'main', steps: [wait('5m'), notify('ben')] }],
    integrations: [{ ...scripts, chain: 'main', routes: [{ match: 'team="db"' }] }],
  });
  expect(report.lost).toMatchObject([{ number: 1, title: 'disk', paged: ['ada'], why: 'its route has no chain' }]);
  expect(report.later).toMatchObject([
    { number: 2, why: 'its first message would go 4m after it was acknowledged by ada' },
  ]);
  expect([t.engine.store.counters, t.phone.requests.length]).toEqual([counters, sent]);
  expect((await tried({ integrations: [] }, { prune: true })).lost.map(({ why }) => why)).toEqual(
    Array(2).fill('there is no integration scripts, so it would be refused'),
  );
});

test("counts night pages on each person's own clock", async () => {
  const { tried } = await twoAlerts();
  const report = await tried({
    users: [{ ...people[1], timezone: 'America/New_York' }],
    chains: [{ name: 'main', steps: [notify('ben')] }],
  });
  expect(report).toMatchObject({ same: false, lost_count: 0 });
  expect(report.people).toEqual([
    { name: 'ada', actual: { pages: 2, night: 2 }, replayed: { pages: 0, night: 0 } },
    { name: 'ben', actual: { pages: 0, night: 0 }, replayed: { pages: 2, night: 0 } },
  ]);
});

test('with no candidate, follows the config and an outage from a start in the middle of a round robin', async () => {
  const t = await start([{ notify: { round_robin: ['ada', 'ben', 'cho'] } }, wait('5m'), send('hook')]);
  await t.fire('before');
  await t.ack();
  await t.call('silences.create', { match: 'team="db"', for: '1d' });
  await t.advance('1h');
  await t.fire('before');
  await t.fire('muted', { labels: { team: 'db' } });
  await t.fire('after');
  await t.restart('10m');
  await t.apply({ chains: [{ name: 'main', steps: [notify('ada')] }] });
  await t.fire('last');
  await t.expectPages('ada sms #1', 'ben sms #3', 'hook #3', 'ada sms #4');
  const { report, pages } = await replay(t.client, parts, { since: '30m' });
  expect(pages.replayed).toEqual(pages.actual);
  expect(pages.actual).toHaveLength(3);
  expect(report.missing).toEqual([
    expect.stringContaining('1 group that opened before'),
    expect.stringContaining('for 10m'),
  ]);
});

test('says that history is past retention, keeps secrets to itself, and can be cancelled', async () => {
  const { t, tried } = await twoAlerts();
  expect(JSON.stringify(await t.call('history.begin', { since: '1d', config: {} }))).not.toMatch(
    /scripts-key|:"token"/,
  );
  const cancel = new AbortController();
  await expect(
    replay(t.client, parts, { since: '1d' }, { signal: cancel.signal, progress: () => cancel.abort() }),
  ).rejects.toThrow(/abort/i);
  await t.apply({ settings: { retention: '1d' } });
  await t.advance('2d');
  expect((await tried(undefined, { since: '7d' })).missing[0]).toContain('is past settings.retention');
});

test("a chain's webhook is answered from the record, and not called again", async () => {
  const peer = await standIn();
  const t = await start([{ webhook: 'bridge' }], {
    webhooks: [{ name: 'bridge', url: peer.url, trigger: 'escalation' }],
    settings: { last_resort: 'backup' },
  });
  await t.advance('1m');
  await t.fire('taken');
  peer.next({ status: 404 });
  await t.fire('refused');
  await t.advance('1h');
  await t.expectPages('backup #2');
  const { report, pages } = await replay(t.client, parts, { since: '1d' });
  expect(pages.replayed.map(({ destination, group }) => `${destination} #${group}`)).toEqual([
    'bridge #1',
    'backup #2',
  ]);
  expect([report.same, peer.requests.length]).toEqual([true, 2]);
  expect((await t.call('groups.why', { number: 1 })).answer).toBe('It paged webhook bridge.');
});
