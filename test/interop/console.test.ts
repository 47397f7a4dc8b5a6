import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable, spawnDaemon } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startSshd } from '../support/sshd.ts';
import { openTmux } from '../support/terminal-tmux.ts';

const tocsin = [process.execPath, executable];

/** A daemon of its own process, and the environment that finds it. */
async function running() {
  const home = scratchFolder();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const state = async (number) => (await daemon.client.call('groups.show', { number })).state;
  return { home, daemon, state, env: environmentFor(home, { NO_COLOR: '', CI: 'true', PS1: 'shell$ ' }) };
}

test('from the first screen to a page: the curl line works as shown, and tmux hears the bell', async () => {
  const { env, state } = await running();
  // The shell reports the exit code, since tmux 3.3 now and then fails to collect it.
  const screen = openTmux(['sh', '-c', '"$@"; echo "exit $?"; read _', 'sh', ...tocsin], {
    width: 60,
    height: 24,
    env,
  });
  await screen.sees('curl');
  const rows = screen.rows();
  const first = rows.findIndex((row) => row.includes('curl -'));
  const shown = rows.slice(first, rows.indexOf('', first)).join('\n');
  screen.tmux('new-window', 'sleep', '60');
  execFileSync('sh', ['-c', shown], { stdio: 'ignore', env: { PATH: process.env.PATH } });
  await screen.until('the bell', () => screen.tmux('list-windows', '-F', '#{window_bell_flag}').startsWith('1'));
  screen.tmux('kill-window');
  await screen.sees('PAGE #1');
  expect(screen.ask('pane_title')).toContain('PAGE #1');

  screen.resize(40, 10);
  await screen.until('the small layout', () => /^ a ack .*\? help$/.test(screen.rows()[9] ?? ''));
  await screen.press('a');
  await screen.selects('acked');
  await screen.until('the acknowledgment', async () => (await state(1)) === 'acknowledged');
  await screen.press('q');
  await screen.sees('exit 0');
});

test('a killed daemon is shown, and the console heals when it is back', async () => {
  const { home, daemon, env } = await running();
  const screen = openTmux(tocsin, { env });
  await screen.sees('No alerts yet');
  await screen.press('t');
  await screen.selects('firing');
  await daemon.kill();
  await screen.sees(/disconnected since \d\d:\d\d/);
  await screen.press('a');
  await screen.sees('the daemon is not connected');
  const again = await spawnDaemon(home);
  onTestFinished(() => again.kill());
  await again.client.call('groups.acknowledge', { numbers: [1] });
  await screen.selects('acked');
  expect(screen.text()).not.toContain('disconnected since');
});

test('Ctrl-Z gives the shell back, fg the console, and SIGTERM the terminal as it was', async () => {
  const { home, env } = await running();
  const screen = openTmux(['bash', '--norc', '--noprofile'], { env: { ...env, HISTFILE: '' } });
  const modes = (name) => `stty -g > ${join(home, name)}\r`;
  await screen.press(modes('before'), `${tocsin.join(' ')}\r`);
  await screen.sees('No alerts yet');
  await screen.press('ctrl+z');
  await screen.sees('Stopped');
  expect([screen.ask('alternate_on'), screen.ask('cursor_flag')]).toEqual(['0', '1']);
  screen.resize(70, 20);
  await screen.press(`jobs -p > ${join(home, 'pid')}; fg\r`);
  await screen.until('the console at its new size', () => screen.rows()[19]?.endsWith('? help'));
  await screen.press('t');
  await screen.selects('firing');

  process.kill(Number(readFileSync(join(home, 'pid'), 'utf8')), 'SIGTERM');
  await screen.until('the shell', () => screen.ask('alternate_on') === '0');
  await screen.press(modes('after'), 'echo do""ne\r');
  await screen.sees('done');
  expect(readFileSync(join(home, 'after'), 'utf8')).toBe(readFileSync(join(home, 'before'), 'utf8'));
  expect(screen.ask('cursor_flag')).toBe('1');
});

test('a shift over SSH; when the link drops, the console ends and the daemon goes on', async () => {
  const { home, daemon, state } = await running();
  const remote = `echo $$ > ${join(home, 'pid')}; TOCSIN_HOME=${home} exec ${tocsin.join(' ')}`;
  const screen = openTmux([...(await startSshd()).ssh, remote]);
  await screen.sees('No alerts yet');
  await screen.press('t');
  await screen.sees('PAGE #1');
  await screen.press('anover ssh\r');
  await screen.sees(/note by \w+: over ssh/);
  screen.resize(80, 24);
  await screen.until('the new size', () => screen.rows()[23]?.endsWith('? help'));
  expect(await state(1)).toBe('acknowledged');

  await screen.press('enter', '~.');
  const stat = `/proc/${Number(readFileSync(join(home, 'pid'), 'utf8'))}/stat`;
  await screen.until('the console to end', () => !existsSync(stat) || /\) Z/.test(readFileSync(stat, 'utf8')));
  expect(await daemon.client.call('groups.count', {})).toMatchObject({ acknowledged: 1 });
});
