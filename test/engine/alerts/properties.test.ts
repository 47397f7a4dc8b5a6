import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEVERITIES } from '../../../src/contract/words.ts';
import { engineParts } from '../../../src/daemon/parts.ts';
import { receive } from '../../../src/engine/alerts/ingest.ts';
import { RunningEngine } from '../../../src/engine/engine.ts';
import { VirtualClock } from '../../../src/store/clock.ts';
import { Store } from '../../../src/store/store.ts';

const owner = { name: 'ada', role: 'admin' };
const integration = {
  name: 'am',
  type: 'alertmanager',
  chain: 'ada',
  routes: [{ match: 'severity="info"', chain: 'ada' }],
};
const config = {
  users: [owner],
  chains: [{ name: 'ada', steps: [{ notify: { users: ['ada'] } }] }],
  integrations: [integration],
};

const alert = fc.record({
  fingerprint: fc.constantFrom('a', 'b', 'c'),
  status: fc.constantFrom('firing', 'firing', 'resolved'),
  labels: fc.record({ severity: fc.constantFrom(...SEVERITIES) }),
});
const message = fc.record({
  groupKey: fc.constantFrom('one', 'two'),
  alerts: fc.uniqueArray(alert, { minLength: 1, selector: (each) => each.fingerprint }),
});
const verbs = ['acknowledge', 'unacknowledge', 'silence', 'unsilence', 'resolve', 'unresolve', 'detach', 'attach'];
const number = fc.integer({ min: 1, max: 4 });
const action = fc.record({ verb: fc.constantFrom(...verbs), number, to: number });
const history = fc.array(fc.oneof({ arbitrary: message, weight: 3 }, action), { maxLength: 25, size: 'max' });

function perform(engine, step) {
  if (step.alerts) return receive(engine, integration, [step]);
  const input = { numbers: [step.number], ...(step.verb === 'attach' && { to: step.to }) };
  return engine.call(`groups.${step.verb}`, input, owner).catch((error) => {
    if (!['not_found', 'conflict'].includes(error.code)) throw error;
  });
}

async function outcome(run) {
  const store = await Store.open(':memory:', new VirtualClock(1e12));
  const engine = new RunningEngine(store, engineParts(''));
  await engine.call('config.apply', { config }, owner);
  await run(engine);
  const groups = await store.db.selectFrom('groups').selectAll().orderBy('number').execute();
  const alerts = await store.db.selectFrom('alerts').selectAll().execute();
  const events = await store.db.selectFrom('events').selectAll().where('group_number', '>', 0).orderBy('id').execute();
  const counts = await engine.call('groups.count', {}, owner);
  await store.close();
  const pages = events.filter(({ type }) => type === 'page.console').map((event) => event.group_number);
  return { groups: groups.map(({ id, ...group }) => group), alerts, counts, pages: pages.sort() };
}

const apart = (steps) =>
  outcome(async (engine) => {
    for (const step of steps) await perform(engine, step);
  });

test('requests that share a commit have the effect they would have had apart', async () => {
  await fc.assert(
    fc.asyncProperty(history, async (steps) => {
      const together = await outcome((engine) => Promise.all(steps.map((step) => perform(engine, step))));
      expect(together).toEqual(await apart(steps));
    }),
    { seed: 8627, numRuns: 60 },
  );
});

test('after any history, tallies are true, every group has paged, and recoveries end everything', async () => {
  const allClear = {
    groupKey: 'one',
    alerts: ['a', 'b', 'c'].map((fingerprint) => ({ fingerprint, status: 'resolved' })),
  };
  await fc.assert(
    fc.asyncProperty(history, async (steps) => {
      const { groups, alerts, counts, pages } = await apart(steps);
      for (const group of groups) {
        const open = alerts.filter((each) => each.group_number === group.number && each.status === 'firing');
        const tallies = SEVERITIES.map((severity) => open.filter((each) => each.severity === severity).length);
        expect([group.firing_info, group.firing_warning, group.firing_critical]).toEqual(tallies);
        if (open.length > 0) expect(group.severity).toBe(SEVERITIES[tallies.findLastIndex(Boolean)]);
        expect(pages).toContain(group.number);
      }
      for (const [state, count] of Object.entries(counts))
        expect(groups.filter((group) => group.state === state)).toHaveLength(count);
      expect((await apart([...steps, allClear])).counts).toEqual({ firing: 0, acknowledged: 0, silenced: 0 });
    }),
    { seed: 8627, numRuns: 60 },
  );
});
