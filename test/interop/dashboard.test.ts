import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { openTmux, reportingExit } from '../support/terminal-tmux.ts';
import { startTocsin } from '../support/tocsin.ts';

/** A tmux server that is the test's alone, and reads nobody's tmux.conf. */
function ownServer() {
  const folder = scratchFolder();
  const socket = join(folder, 'socket');
  const tmux = (...words) => spawnSync('tmux', ['-u', '-S', socket, ...words], { encoding: 'utf8' }).stdout.trim();
  onTestFinished(() => void tmux('kill-server'));
  return { socket, tmux, env: { HOME: folder, XDG_CONFIG_HOME: folder, LC_ALL: 'C.UTF-8', TMUX: '' } };
}

const patiently = { timeout: 40_000, interval: 200 };

test('it lays out a live console for each view, on the daemon that the environment names', async () => {
  const t = await startTocsin();
  await t.fire('disk is full');
  const { token } = await t.call('tokens.create');
  const { socket, tmux, env } = ownServer();
  const home = join(scratchFolder(), `it's a "home" #1; $HOME`);
  const options = { env: { ...env, TOCSIN_URL: t.url, TOCSIN_TOKEN: token } };
  const open = () => tocsin(home, ['dashboard', 'alerts', 'on-call', '--socket', socket, '--json'], options);

  expect((await open()).json).toEqual({ session: 'tocsin', created: true });
  const pane = (number) => () => tmux('capture-pane', '-p', '-t', `%${number}`);
  await expect.poll(pane(0), patiently).toContain('disk is full');
  await expect.poll(pane(1), patiently).toContain('No schedules yet.');
  const panes = tmux('list-panes', '-F', '#{pane_active} #{pane_top} #{pane_start_command}').split('\n');
  expect(panes).toEqual([
    expect.stringMatching(/^1 0 .*--view alerts$/),
    expect.stringMatching(/^0 0 .*--view oncall --read-only$/),
  ]);
  expect(panes.join()).not.toContain(token);
  expect(tmux('show-environment', '-t', 'tocsin', 'TOCSIN_HOME')).toBe(`TOCSIN_HOME=${home}`);

  expect((await open()).json).toEqual({ session: 'tocsin', created: false });
  expect(tmux('list-panes').split('\n')).toHaveLength(2);
}, 90_000);

test('in a terminal it attaches, with its usual four panes', async () => {
  const t = await startTocsin();
  const { socket, tmux, env } = ownServer();
  const command = ['env', '-u', 'TMUX', process.execPath, executable, 'dashboard', '--socket', socket];
  const { TMUX: _, ...outside } = environmentFor(t.home, env);
  const screen = openTmux(reportingExit(command), { width: 170, height: 50, env: outside });
  for (const text of ['No alerts yet.', 'No schedules yet.', 'No worker has reported yet.', 'No pulses yet.']) {
    await screen.sees(text, 60_000);
  }
  tmux('detach-client', '-s', 'tocsin');
  await screen.sees('exited with 0');
}, 90_000);

test('a wrong view, or no tmux, is refused with the fix', async () => {
  const { socket, env } = ownServer();
  const run = (words, more) =>
    tocsin(scratchFolder(), ['dashboard', ...words, '--socket', socket], { env: { ...env, ...more } });
  expect(await run(['flet'])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('did you mean "fleet"') });
  expect(await run([], { PATH: scratchFolder() })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('tmux is not installed'),
  });
});
