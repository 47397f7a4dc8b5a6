import { expect, test } from 'vitest';
import { eventsInSight } from '../../../src/engine/teams/events.ts';
import { sightOf } from '../../../src/engine/teams/sight.ts';
import { eventsAfter } from '../../../src/store/event-log.ts';
import { scripts, standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

const anyone = ['approval', { items: [{ type: 'anyone' }] }];

/** Ada and cho are in the restricted team, and ben is not. Each action is answered with the title that it sent. */
async function start() {
  const t = await startWorkflows({
    users: ['ada', 'ben', 'cho'].map((name) => ({ name, role: 'editor' })),
    teams: [{ name: 'vault', members: ['ada', 'cho'], restricted: true }],
    integrations: [scripts, { name: 'intrusions', type: 'formatted_webhook', key: 'k', team: 'vault' }],
  });
  const { url } = await standIn(({ body }) => ({ text: body }));
  const http = { url, body: '{{ summary }}{{ title }}' };
  const look = { name: 'Look', trigger: 'alert.action_triggered', http };
  const callable = { look, guarded: { ...look, authorization: { requires_approval: true } } };
  await t.call('actions.apply', { file: { callable, on: { 'incident.created': { http } } } });
  return Object.assign(t, {
    intrude: () => t.post('/integrations/v1/formatted_webhook/k/', { alert_uid: 'x', title: 'secret-title' }),
    async streamed(name) {
      const view = await t.engine.view();
      const events = await eventsAfter(view.db, 0, 10_000);
      return eventsInSight(view, sightOf(view.config, { name, role: 'editor' }), events);
    },
  });
}

test('an outsider sees and touches no run or action about a restricted group or its incident, even once they are gone', async () => {
  const t = await start();
  await t.publish({ alert: ['tocsin.onAlert'], ask: anyone }, ['alert > ask'], 'on alerts');
  const call = ['tocsin.page', { users: 'cho' }];
  await t.publish({ on: ['tocsin.onIncident'], call, ask: anyone }, ['on > call > ask'], 'on incidents');
  await t.intrude();
  await t.call('incidents.declare', { groups: [1] }, 'ada');
  await t.expectPages('cho console #2');
  await t.call('actions.run', { slug: 'look', group: 1 }, 'ada');
  await t.call('actions.run', { slug: 'guarded', group: 1 }, 'ada');

  async function expectNothingForBen() {
    for (const list of ['runs.list', 'actions.runs', 'incidents.list'])
      expect(await t.call(list, {}, 'ben')).toEqual([]);
    for (const number of [1, 2, 3]) {
      for (const verb of ['show', 'approve', 'push', 'cancel'])
        await expect(t.call(`runs.${verb}`, { number }, 'ben')).rejects.toThrow(`There is no run ${number};`);
      for (const verb of ['show', 'approve', 'cancel'])
        await expect(t.call(`actions.${verb}`, { run: number }, 'ben')).rejects.toThrow(`There is no run ${number};`);
    }
    const events = await t.streamed('ben');
    expect(events.filter(({ type }) => /^(run|notice)\.|^action\.(?!defined)/.test(type))).toEqual([]);
    expect(JSON.stringify(events)).not.toContain('secret-');
  }
  await expectNothingForBen();
  expect((await t.call('groups.list', {}, 'ben')).groups).toEqual([]);
  await expect(t.call('actions.run', { slug: 'look', group: 1 }, 'ben')).rejects.toThrow('no alert group #1');
  expect([(await t.call('runs.list', {}, 'ada')).length, (await t.call('actions.runs', {}, 'ada')).length]).toEqual([
    3, 3,
  ]);
  expect((await t.call('runs.show', { number: 2 }, 'ada')).at.approvers.sort()).toEqual(['ada', 'cho', 'owner']);
  expect(JSON.stringify(await t.streamed('ada'))).toContain('secret-');

  await t.call('incidents.delete', { number: 1 });
  await t.call('groups.erase', { number: 1, mode: 'delete' });
  await expectNothingForBen();
});

test('a workflow carries no outsider to a restricted group, and a run that reaches one is hidden with it', async () => {
  const t = await start();
  await t.intrude();
  await t.call('incidents.declare', { groups: [1] }, 'ada');
  const [group, incident] = ['{{ root().data.n }}', '{{ root().data.n }}'];
  const nodes = {
    ack: ['tocsin.acknowledge', { group }],
    join: ['tocsin.page', { group, users: 'cho' }],
    look: ['tocsin.runAction', { action: 'look', group }],
    note: ['tocsin.updateIncident', { incident, note: 'seen' }],
  };
  await t.publish(
    { go: ['start'], ...nodes },
    Object.keys(nodes).map((id) => `go > ${id}`),
  );
  await t.call('runs.start', { canvas: 'flow', parameters: { n: 1 } }, 'ben');
  const { items } = await t.call('runs.show', { number: 1 }, 'ben');
  expect(items.slice(1).map(({ error }) => error)).toEqual([
    ...Array(3).fill('There is no alert group #1.'),
    'There is no INC-1.',
  ]);
  expect((await t.group(1)).state).toBe('firing');

  await t.call('runs.start', { canvas: 'flow', parameters: { n: 1 } }, 'ada');
  await t.expectPages('cho console #1');
  expect(await t.call('runs.show', { number: 2 }, 'ada')).toMatchObject({ state: 'passed', group: 1, incident: 1 });
  expect(await t.call('runs.list', {}, 'ben')).toMatchObject([{ number: 1 }]);
});

test("an outsider who is asked to help with an incident works on their own groups, and not on the team's", async () => {
  const t = await start();
  await t.intrude();
  await t.fire('open');
  await t.call('incidents.declare', { title: 'Odd logins', groups: [1, 2] }, 'ada');
  await t.call('actions.run', { slug: 'look', group: 2 }, 'ben');
  expect(await t.call('actions.runs', {}, 'ben')).toMatchObject([{ group: 2, state: 'completed' }]);

  await t.call('incidents.add_responders', { number: 1, to: [{ kind: 'user', name: 'ben' }] }, 'ada');
  await t.expectPages('ben console #3');
  await t.call('groups.note', { numbers: [1], text: 'secret-note' }, 'ada');
  await t.call('actions.run', { slug: 'look', group: 1 }, 'ada');
  await t.call('incidents.update', { number: 1, status: 'resolved', resolve_groups: true }, 'ben');
  expect((await t.groups()).map(({ state }) => state)).toEqual(['firing', 'resolved', 'resolved']);
  const shownTo = async (user) =>
    [
      await t.call('incidents.show', { number: 1 }, user),
      await t.call('incidents.postmortem', { number: 1 }, user),
      await t.streamed(user),
    ].map((shown) => /secret-/.test(JSON.stringify(shown)));
  expect([await shownTo('ben'), await shownTo('ada')]).toEqual([Array(3).fill(false), Array(3).fill(true)]);
});

test('an approval that only outsiders could give fails at once, and says why', async () => {
  const t = await start();
  await t.publish({ on: ['tocsin.onAlert'], ask: ['approval', { items: [{ type: 'user', user: 'ben' }] }] }, [
    'on > ask',
  ]);
  await t.intrude();
  expect((await t.run(1)).at.error).toMatch(/nobody can answer for ben: this run is restricted/);
});
