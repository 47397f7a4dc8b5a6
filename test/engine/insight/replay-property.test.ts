import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../src/contract/errors.ts';
import { engineParts } from '../../../src/daemon/parts.ts';
import { receive } from '../../../src/engine/alerts/ingest.ts';
import { RunningEngine } from '../../../src/engine/engine.ts';
import { replay } from '../../../src/engine/insight/replay/replay.ts';
import { consoleAttached, consoleDetached, consoleUsed } from '../../../src/engine/people/presence.ts';
import { VirtualClock } from '../../../src/store/clock.ts';
import { Store } from '../../../src/store/store.ts';
import { notify, people, send, wait } from '../escalation/team.ts';

const parts = engineParts('');
const one = (...values) => fc.constantFrom(...values);
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const person = one('ada', 'ben', 'cho');

const step = weighted(
  [1, person.map((name) => notify(name))],
  [2, one({}, { next: true }, { hold: true }).map((more) => ({ notify: { schedule: 'primary', ...more } }))],
  [2, one({ notify: { round_robin: ['ada', 'ben', 'cho'] } }, { notify: { team: 'all', important: true } })],
  [2, one(send('hook'), send('hook', { fallback: { to: 'backup', after: '4m' } }))],
  [1, one({ threshold: { more_than: 1, within: '10m' } })],
);
const steps = fc
  .tuple(
    fc.array(fc.tuple(step, one([], [wait('2m')], [wait('7m')])), { minLength: 1, maxLength: 3 }),
    one([], [], [wait('3m'), { repeat: { times: 1 } }], [wait('5m'), { resolve: true }]),
  )
  .map((each) => each.flat(3));
const rules = one(['sms'], ['console', { wait: '3m' }, 'call'], ['sms', { wait: '1m' }, 'call']);
const twilio = { type: 'twilio', account_sid: 'ACtest', auth_token: 'token', from: '+15555550199', replies: 'off' };
const setUp = fc
  .record({
    main: steps,
    other: steps,
    rules: fc.tuple(rules, rules, rules),
    shifts: one({}, {}, { only: ['10:00-10:05', '10:15-12:00'] }),
    inhibited: one('warning', 'warning|info', 'none'),
    more: one({}, { group_wait: '30s' }, { ack_timeout: '9m' }, { resolve_after_quiet: '11m' }),
  })
  .map(({ main, other, rules, shifts, inhibited, more }) => ({
    users: people.map((user, index) => ({ ...user, notify: { default: rules[index] } })),
    teams: [{ name: 'all', members: ['ada', 'ben', 'cho'] }],
    schedules: [
      { name: 'primary', layers: [{ rotate: ['ada', 'ben'], every: '20m', start: '2026-01-01T00:00', ...shifts }] },
    ],
    destinations: [
      ...['hook', 'backup'].map((name) => ({ name, type: 'webhook', url: 'http://127.0.0.1/' })),
      { name: 'phone', ...twilio },
    ],
    chains: [
      { name: 'main', steps: main },
      { name: 'other', steps: other },
    ],
    inhibitions: [{ name: 'cause', source: 'severity="critical"', target: `severity=~"${inhibited}"` }],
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

const number = one(1, 1, 2, 2, 3);
const alert = fc.record({
  fingerprint: one('a', 'b', 'c'),
  status: one('firing', 'firing', 'firing', 'resolved'),
  labels: fc.record({ severity: one('info', 'warning', 'critical') }),
});
const verb = one('acknowledge', 'unacknowledge', 'unsilence', 'resolve', 'unresolve', 'escalate', 'detach');
const operation = weighted(
  [
    5,
    fc.tuple(verb, fc.uniqueArray(number, { minLength: 1 })).map(([name, numbers]) => [`groups.${name}`, { numbers }]),
  ],
  [
    1,
    fc
      .tuple(number, fc.boolean())
      .map(([n, wake_on_new]) => ['groups.silence', { numbers: [n], for: '6m', wake_on_new }]),
  ],
  [1, fc.tuple(number, number).map(([n, to]) => ['groups.attach', { numbers: [n], to }])],
  [
    1,
    fc.tuple(number, person).map(([n, name]) => ['groups.add_responders', { number: n, to: [{ kind: 'user', name }] }]),
  ],
  [1, person.map((name) => ['pages.send', { title: 'Help', to: [{ kind: 'user', name }] }])],
  [2, person.map((name) => ['overrides.create', { schedule: 'primary', users: [name], for: '15m' }])],
  [1, one(['overrides.delete', { id: 1 }], ['chains.advance', { chain: 'main' }])],
  [2, one('warning', 'critical').map((level) => ['silences.create', { match: `severity="${level}"`, for: '8m' }])],
  [1, one('maintenance', 'debug').map((mode) => ['maintenance.start', { integration: 'am', mode, for: '6m' }])],
  [1, one(['maintenance.stop', { integration: 'am' }])],
);
const happening = weighted(
  [8, fc.record({ groupKey: one('one', 'two', 'three'), alerts: fc.array(alert, { minLength: 1, maxLength: 2 }) })],
  [6, fc.record({ operation, by: person })],
  [1, fc.record({ leaves: person })],
  [2, fc.record({ beatsStep: one('acknowledge', 'resolve') })],
  [1, fc.record({ expires: one(true) })],
  [1, fc.record({ config: setUp })],
);
const history = fc.array(
  fc.tuple(one(1000, 20_000, 90_000, 400_000), happening, fc.subarray(['ada', 'ben', 'cho'], { maxLength: 1 })),
  {
    minLength: 6,
    maxLength: 16,
    size: 'max',
  },
);
const outcomes = fc.array(one('delivered', 'delivered', 'delivered', 'retry', 'rejected'), { maxLength: 12 });

/** Rings no alarm, so that a command can get in ahead of a job that is due, as one does in a busy daemon. */
class QuietClock extends VirtualClock {
  at() {
    return () => {};
  }
}

async function live(config, happenings, results) {
  const clock = new QuietClock(Date.parse('2026-01-05T10:00:00Z'));
  const left = [...results];
  const services = parts.services.map((service) => ({
    ...service,
    send: async () => ({ result: left.shift() ?? 'delivered', reason: 'down' }),
  }));
  const engine = new RunningEngine(await Store.open(':memory:', clock), { ...parts, services });
  const { db } = engine.store;
  const call = (name, input, by = 'ada') => engine.call(name, input, { name: by, role: 'admin' });
  const attempt = (...args) => call(...args).catch((error) => expect(error).toBeInstanceOf(Refusal));
  async function beatStep(verb) {
    const next = await db
      .selectFrom('jobs')
      .selectAll()
      .where('kind', '=', 'chain.resume')
      .orderBy('due_at')
      .executeTakeFirst();
    if (!next) return;
    await engine.runUntil(next.due_at - 1);
    // Only the order of this step and this command is on record.
    if ((await db.selectFrom('jobs').select('id').where('due_at', '=', next.due_at).execute()).length > 1) return;
    clock.set(next.due_at);
    await call(`groups.${verb}`, { numbers: [JSON.parse(next.data)] });
  }
  engine.jobs.start();
  await call('config.apply', { config });
  for (const [gap, each, watching] of happenings) {
    await engine.runUntil(clock.now() + gap);
    for (const user of watching)
      await engine.change(user, (change) => consoleAttached(change, user).then(() => consoleUsed(change)));
    await engine.runUntil(clock.now() + 7);
    if (each.alerts) await receive(engine, config.integrations[0], [each]);
    else if (each.config) await call('config.apply', each);
    else if (each.beatsStep) await beatStep(each.beatsStep);
    else if (each.expires) {
      for (const { id } of await db.selectFrom('silences').select('id').limit(1).execute())
        await attempt('silences.expire', { ids: [id] });
    } else if (each.leaves) await engine.change(each.leaves, (change) => consoleDetached(change, each.leaves));
    else await attempt(...each.operation, each.by);
  }
  await engine.runUntil(clock.now() + 3_600_000);
  return { engine, call };
}

test('replaying the unchanged config gives exactly the pages that were sent', { timeout: 600_000 }, async () => {
  const seen = new Set();
  let compared = 0;
  const property = fc.asyncProperty(setUp, history, outcomes, async (config, happenings, results) => {
    const { engine, call } = await live(config, happenings, results);
    // A candidate stands for the whole range, so a history with edits is replayed on the versions of the time.
    const candidate = happenings.some(([, each]) => each.config) ? undefined : config;
    const { report, pages } = await replay({ call: (name, input) => call(name, input) }, parts, {
      since: '2026-01-05T10:00:00Z',
      config: candidate,
    });
    const events = await engine.store.db.selectFrom('events').selectAll().execute();
    for (const { type, text } of events) seen.add(type).add(text.match(/inhibit/)?.[0]);
    await engine.jobs.stop(0);
    await engine.store.close();
    const lines = (all) => all.map((page) => JSON.stringify(page)).sort();
    const log = events.map(({ at, group_number, text }) => `${at % 1e8} #${group_number} ${text}`).join('\n');
    expect(lines(pages.replayed), log).toEqual(lines(pages.actual));
    expect(report).toMatchObject({ same: true, lost_count: 0, later_count: 0, replayed: report.actual });
    compared += pages.actual.length;
  });
  await fc.assert(property, {
    seed: Number(process.env.REPLAY_SEED ?? 9),
    numRuns: Number(process.env.REPLAY_RUNS ?? 30),
    endOnFailure: true,
  });
  expect(compared).toBeGreaterThan(100);
  const met = ['inhibit', 'escalation.overtaken', 'escalation.fell_back', 'delivery.failed', 'silence.ended'];
  expect([...seen]).toEqual(expect.arrayContaining([...met, 'page.console', 'schedule.override_created']));
});
