import { expect, test } from 'vitest';
import { standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

const users = [
  { name: 'ada', role: 'editor', email: 'ada@example.com' },
  { name: 'ben', role: 'receiver' },
  { name: 'cho', role: 'receiver' },
  { name: 'dev', role: 'editor', disabled: true },
  { name: 'vic', role: 'viewer' },
];
const teams = [
  { name: 'db', members: ['ada', 'ben', 'dev', 'vic'] },
  { name: 'leads', members: ['ada'] },
];
const user = (name) => ({ type: 'user', user: name });
const team = (name) => ({ type: 'group', group: name });
const role = (name) => ({ type: 'role', role: name });

async function start(config = {}) {
  const t = await startWorkflows({ users, teams, ...config });
  const nodes = (items) => ({
    go: ['start'],
    ask: ['approval', { items }, { concurrency: { max: 50 } }],
    yes: ['noop'],
  });
  return Object.assign(t, {
    async ask(...items) {
      const { warnings } = await t.publish(nodes(items), ['go > ask:approved > yes']);
      const number = await t.start();
      const answer = (by) => t.call('runs.approve', { number }, by).then(() => t.run(number));
      return { number, answer, warnings: warnings.map(({ message }) => message), ...(await t.run(number)).at };
    },
  });
}

test('who may answer: a user, a team, a role and those above it, or anyone; never a viewer or the disabled', async () => {
  const t = await start();
  for (const [item, able] of [
    [user('ben'), ['ben']],
    [user('ada@example.com'), ['ada']],
    [team('db'), ['ada', 'ben']],
    [{ type: 'team', team: 'leads' }, ['ada']],
    [role('editor'), ['ada', 'owner']],
    [role('org_admin'), ['owner']],
    [{ type: 'anyone' }, ['ada', 'ben', 'cho', 'owner']],
  ]) {
    const { approvers, answer, warnings } = await t.ask(item);
    expect([approvers.sort(), warnings]).toEqual([able, []]);
    for (const other of ['ada', 'ben', 'cho', 'vic', 'owner'].filter((name) => !able.includes(name)))
      await expect(answer(other), `${other} for ${JSON.stringify(item)}`).rejects.toMatchObject({ code: 'forbidden' });
    expect(await answer(able[0])).toMatchObject({ state: 'passed', at: null });
  }
});

test('an answer goes to the item that only that person can give', async () => {
  const t = await start();
  const { answer } = await t.ask(team('db'), team('leads'));
  expect((await answer('ada')).at).toMatchObject({ note: 'needs approval from group db', approvers: ['ben'] });
  expect((await answer('ben')).state).toBe('passed');
});

test('an approval that could never be given warns when it is saved, and fails instead of holding its queue', async () => {
  const t = await start();
  for (const [items, cause] of [
    [[user('vic')], 'nobody can answer for vic'],
    [[user('dev')], 'nobody can answer for dev'],
    [[team('dbs')], 'did you mean "db"'],
    [[role('boss')], 'no role "boss"'],
    [[user('ada'), team('leads')], 'each need a different person'],
  ]) {
    const said = expect.stringContaining(cause);
    expect(await t.ask(...items)).toMatchObject({ state: 'failed', error: said, warnings: [said] });
  }
});

test('teams and roles are read when someone answers, not when the run began to wait', async () => {
  const t = await start();
  const { answer } = await t.ask(team('leads'), role('editor'));
  await t.apply({
    teams: [{ name: 'leads', members: ['ben'] }],
    users: [
      { name: 'ada', role: 'receiver' },
      { name: 'cho', role: 'editor' },
    ],
  });
  await expect(answer('ada')).rejects.toThrow('not yours to answer');
  await answer('ben');
  expect((await answer('cho')).state).toBe('passed');
});

test('one rejection ends it, and the run says that it stopped there; of two answers at once, one counts', async () => {
  const t = await start();
  const { number, answer } = await t.ask(user('ada'), team('db'));
  await answer('ada');
  await expect(t.call('runs.reject', { number, reason: 'no' }, 'cho')).rejects.toThrow('not yours');
  const rejected = await t.call('runs.reject', { number, reason: 'too late' }, 'ben');
  expect(rejected).toMatchObject({ state: 'passed', at: { name: 'ask', note: 'rejected (by ben: too late)' } });

  const both = await t.ask({ type: 'anyone' });
  const answers = await Promise.allSettled(['ben', 'cho'].map(both.answer));
  expect(answers.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect(await t.path(both.number)).toEqual(['ask approved', 'yes default']);
});

test('approvers are told on their own channel, once, and nobody else is', async () => {
  const push = await standIn();
  const t = await start({
    destinations: [{ name: 'push', type: 'ntfy', url: push.url }],
    users: users.map((each) => ({ ...each, contacts: { ntfy: each.name } })),
  });
  await t.ask(team('db'), role('editor'));
  await t.restart('1h');
  await t.expectPages('ada ntfy notice', 'ben ntfy notice');
  expect(push.requests[0].body).toContain('tocsin runs approve 1');
});
