import { expect, test } from 'vitest';
import { scripts, standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

test('an alert declares an incident once, whose changes and timeline start other workflows', async () => {
  const t = await startWorkflows();
  const declare = ['tocsin.declareIncident', { severity: 'P1' }];
  await t.publish({ on: ['tocsin.onAlert'], declare, again: declare }, ['on > declare > again'], 'declare');
  const greet = ['tocsin.updateIncident', { note: '{{ root().data.event }} by {{ root().data.source }}' }];
  await t.publish(
    { on: ['tocsin.onIncident', { severity: 'P1', events: ['created', 'monitoring'] }], greet },
    ['on > greet'],
    'greet',
  );
  await t.publish(
    { on: ['tocsin.onEvent', { kind: 'note', visibility: 'external', customName: '{{ root().data.text }}' }] },
    [],
    'tell',
  );

  await t.fire('disk');
  await t.call('incidents.declare', { title: 'Minor', severity: 'P4' });
  for (const status of ['identified', 'monitoring']) await t.call('incidents.update', { number: 1, status });
  await t.call('incidents.note', { number: 1, text: 'We are on it', visibility: 'external' });

  expect((await t.item(1, 'again')).note).toBe('INC-1 is open already');
  expect((await t.runs()).map(({ canvas, title, state }) => `${canvas} ${state}: ${title}`)).toEqual([
    'declare passed: #1 disk',
    'greet passed: INC-1 disk',
    'greet passed: INC-1 disk',
    'tell passed: We are on it',
  ]);
  const { timeline, groups } = await t.call('incidents.show', { number: 1 });
  expect(groups).toEqual([1]);
  expect(timeline.map(({ text }) => text)).toContain('note by workflow greet (run 2): created by workflow');
});

test('a workflow that declares an incident for each incident is stopped', async () => {
  const t = await startWorkflows();
  await t.publish({ on: ['tocsin.onIncident'], declare: ['tocsin.declareIncident'] }, ['on > declare']);
  await t.call('incidents.declare', { title: 'First' });
  expect(await t.call('incidents.list')).toHaveLength(6);
  expect((await t.group(1)).labels.alertname).toBe('AutomationLoop');
  await t.pages();
});

test("a run that a restricted team's alert started is hidden from everyone else", async () => {
  const t = await startWorkflows({
    teams: [{ name: 'security', members: ['ada'], restricted: true }],
    integrations: [{ ...scripts, team: 'security' }],
  });
  await t.publish({ on: ['tocsin.onAlert'], ask: ['approval', { items: [{ type: 'anyone' }] }] }, ['on > ask']);
  await t.fire('intrusion');
  const told = await t.engine.store.db
    .selectFrom('events')
    .select('subject')
    .where('subject', 'like', 'user:%')
    .execute();
  expect(told.map(({ subject }) => subject).sort()).toEqual(['user:ada', 'user:owner']);
  expect(await t.call('runs.list', {}, 'ben')).toEqual([]);
  for (const verb of ['show', 'approve', 'cancel'])
    await expect(t.call(`runs.${verb}`, { number: 1 }, 'ben')).rejects.toThrow('no run 1');
  expect((await t.call('runs.approve', { number: 1 }, 'ada')).state).toBe('passed');
});

test('a workflow runs an action on its alert, and goes on by how that ended', async () => {
  const t = await startWorkflows();
  const server = await standIn(({ json }) => ({ status: json.host === 'db-1' ? 200 : 500 }));
  const restart = {
    name: 'Restart',
    trigger: 'alert.action_triggered',
    parameter_definitions: [{ name: 'host', type: 'string', required: true }],
    http: { url: server.url, body: '{"host": "{{ parameters.host }}"}' },
  };
  await t.call('actions.apply', { file: { callable: { restart } } });
  const fix = ['tocsin.runAction', { action: 'restart', parameters: { host: '{{ root().data.group.title }}' } }];
  await t.publish({ on: ['tocsin.onAlert'], fix, done: ['tocsin.resolve'] }, ['on > fix:success > done']);
  for (const host of ['db-1', 'db-2']) await t.fire(host);
  expect([await t.path(1), await t.path(2)]).toEqual([['fix success', 'done default'], ['fix failed']]);
  expect(await t.call('actions.runs', { group: 1 })).toMatchObject([{ started_by: 'workflow flow (run 1)' }]);
});
