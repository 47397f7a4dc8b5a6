import { expect, test } from 'vitest';
import { tocsin } from '../support/executable.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

async function start() {
  const t = await startTocsin({
    users: ['ada', 'ben', 'cho'].map((name) => ({ name })),
    schedules: [
      {
        name: 'primary',
        timezone: 'UTC',
        layers: [{ rotate: ['ada', ['ben', 'cho']], every: '1w', start: '2026-01-05T09:00' }],
      },
    ],
    chains: [{ name: 'slow', steps: [{ wait: '5m' }] }],
    integrations: [scripts],
  });
  return { t, run: (...args) => tocsin(t.home, args), exported: () => t.call('config.export') };
}

test('a person joins and leaves a rotation, and a change of who is on call is said', async () => {
  const { run, exported } = await start();
  expect((await run('rotation', 'add', 'primary', 'cho', '--position', '1')).stderr).toContain(
    'cho is on call now, in place of ada',
  );
  await run('rotation', 'remove', 'primary', 'cho');
  expect((await exported()).schedules[0].layers[0].rotate).toEqual(['ada', ['ben']]);
  expect(await run('rotation', 'add', 'primary', 'adaa')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('did you mean "ada"'),
  });
});

test('routes and steps are added and removed, and the key stays', async () => {
  const { t, run, exported } = await start();
  await run('routes', 'add', 'scripts', '--match', 'team="db"', '--chain', 'slow');
  await run('steps', 'add', 'slow', 'wait: 1h');
  await run('steps', 'remove', 'slow', '1');
  expect(await exported()).toMatchObject({
    chains: [{ steps: [{ wait: '1h' }] }],
    integrations: [{ routes: [{ match: 'team="db"', chain: 'slow' }] }],
  });
  await t.fire('still accepted');
  await expect(
    t.call('config.edit_list', { kind: 'chains', name: 'slow', list: ['steps'], position: 2 }),
  ).rejects.toThrow('There is no position 2 in steps of chain "slow", a list of 1 item; give 1.');
});

test('a person is added to a team once', async () => {
  const { t, run, exported } = await start();
  await t.apply({ teams: [{ name: 'db', members: ['ada'] }] });
  await run('members', 'add', 'db', 'ben');
  expect(await run('members', 'add', 'db', 'ben')).toMatchObject({
    exitCode: 1,
    stderr: 'tocsin: ben is in team "db" already.',
  });
  await expect(
    t.call('config.edit_list', { kind: 'teams', name: 'db', list: ['members'], add: 'ada' }),
  ).rejects.toThrow('ada is in team "db" already.');
  await run('members', 'remove', 'db', 'ada');
  expect((await exported()).teams[0].members).toEqual(['ben']);
});
