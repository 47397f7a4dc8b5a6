import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable, spawnDaemon } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { openTmux } from '../support/terminal-tmux.ts';

test("doctor reads its own pane's tmux options, TERM and locale, and the fixes that it gives work", async () => {
  const home = scratchFolder();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const screen = openTmux(['sh'], { env: environmentFor(home), width: 200, height: 50 });
  let runs = 0;
  async function doctor(variables = '') {
    const line = `clear; ${variables} '${process.execPath}' '${executable}' doctor; echo "ran $((${++runs}))"`;
    screen.tmux('send-keys', line, 'Enter');
    await screen.sees(`ran ${runs}`, 60_000);
    return screen.text();
  }
  const findings = (text) => text.match(/tmux has [\w-]+ \w+|TERM is \w+|The locale \(\w*\)/g) ?? [];

  screen.tmux('set', '-g', 'monitor-bell', 'off', ';', 'set', '-g', 'bell-action', 'none');
  screen.tmux('set', '-g', 'visual-bell', 'on');
  const faulty = await doctor('TERM=dumb LC_ALL=C');
  expect(findings(faulty)).toEqual([
    'TERM is dumb',
    'The locale (C)',
    'tmux has monitor-bell off',
    'tmux has bell-action none',
    'tmux has visual-bell on',
    'tmux has allow-passthrough off',
    'tmux has set-clipboard external',
  ]);
  expect(faulty).toContain('`all` covers windows in the background');

  for (const [, fix] of faulty.matchAll(/Add `(set [^`]+)`/g)) screen.tmux(...fix.split(' '));
  expect(findings(await doctor())).toEqual([]);

  screen.tmux('set', '-g', 'set-clipboard', 'external');
  screen.tmux('set', '-w', 'monitor-bell', 'off', ';', 'new-window', '-d');
  expect(findings(await doctor())).toEqual(['tmux has monitor-bell off']);
}, 120_000);
