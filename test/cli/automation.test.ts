import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startActions } from '../engine/actions/support.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFile } from '../support/scratch.ts';

async function start() {
  const t = await startActions();
  const cli = (...args) => tocsin(t.home, args);
  const apply = (file, ...flags) => tocsin(t.home, ['apply', '-f', '-', ...flags], { input: JSON.stringify(file) });
  return { t, cli, apply, fix: { name: 'Fix', script: t.script('fix.sh', 'echo mended') } };
}

test('--prune deletes actions only in the sections that the file has', async () => {
  const { t, apply, fix } = await start();
  await t.define({ on: { 'alert.created': fix }, callable: { fix, old: fix } });
  expect((await apply({ callable: { fix } }, '--prune')).stdout).toBe('- actions/old\nApplied 1 change.');
  expect((await t.call('actions.list')).map(({ slug }) => slug)).toEqual(['alert.created', 'fix']);
  expect((await apply({ on: {}, callable: { fix } }, '--prune')).stdout).toContain('- actions/alert.created');
  expect((await apply({ callable: { fix } })).stdout).toBe('Nothing to change.');
});

test('an action that awaits approval has not completed, and --follow waits for it', async () => {
  const { t, cli, fix } = await start();
  await t.define({ callable: { fix: { ...fix, authorization: { requires_approval: true } } } });
  expect(await cli('actions', 'run', 'fix')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('approve 1'),
  });
  expect((await cli('actions', 'run', 'fix', '--detach')).exitCode).toBe(0);
  const following = cli('actions', 'show', '1', '--follow');
  expect((await cli('actions', 'show', '1')).exitCode).toBe(0);
  await t.call('actions.approve', { run: 1 }, 'ada');
  expect(await following).toMatchObject({ exitCode: 0, stdout: 'mended' });
});

test("--out takes a run's output, and a deleted action's runs are told from a mistyped name", async () => {
  const { t, cli, fix } = await start();
  await t.define({ callable: { fix } });
  expect((await cli('actions', 'runs', 'fix')).stdout).toBe('No runs.');
  expect((await cli('actions', 'runs', 'fxi')).stderr).toContain('did you mean "fix"');
  const file = join(t.folder, 'out.txt');
  expect(await cli('actions', 'run', 'fix', '--out', file)).toMatchObject({ exitCode: 0, stdout: '' });
  expect(readFileSync(file, 'utf8')).toBe('mended\n');
  await t.call('actions.delete', { slug: 'fix' });
  expect((await cli('actions', 'runs', 'fix', '--json')).json).toMatchObject([{ state: 'completed' }]);
});

test('canvases create warns of a file that is not UTF-8, and runs list takes --state all', async () => {
  const { cli } = await start();
  const text = 'metadata: { name: Café }\nspec: { nodes: [{ id: s, name: S, type: TYPE_TRIGGER, component: start }] }';
  const file = scratchFile('canvas.yaml', Buffer.from(text, 'latin1'));
  expect((await cli('canvases', 'create', '-f', file)).stderr).toContain('canvas.yaml:1: this is not UTF-8');
  await cli('runs', 'start', 'Café');
  expect((await cli('runs', 'list', '--state', 'all', '--json')).json).toMatchObject([{ number: 1 }]);
});
