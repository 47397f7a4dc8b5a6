import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { driving } from './terminal-screen.ts';

/** tmux 3.3 does not always record a pane's exit status, so a shell prints it: `exited with 0`. */
export const reportingExit = (command) => ['sh', '-c', '"$@"; echo "exited with $?"; exec cat', 'sh', ...command];

/** Runs a command, given as its words, in a tmux server of its own that ends with the test. */
export function openTmux(command, { width = 100, height = 30, env = {} } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-tmux-'));
  const { TMUX: _, ...inherited } = process.env;
  const tmux = (...words) =>
    execFileSync('tmux', ['-u', '-S', join(folder, 'socket'), '-f', '/dev/null', ...words], {
      encoding: 'utf8',
      env: { ...inherited, LC_ALL: 'C.UTF-8', ...env },
    });
  const settings = ['remain-on-exit on', 'status off', 'default-terminal tmux-256color'];
  const configured = settings.flatMap((setting) => ['set', '-g', ...setting.split(' '), ';']);
  tmux(...configured, 'new-session', '-d', '-x', String(width), '-y', String(height), ...command);
  onTestFinished(() => {
    tmux('kill-server');
    rmSync(folder, { recursive: true, force: true });
  });

  const hex = (bytes) => Array.from(Buffer.from(bytes), (byte) => byte.toString(16));
  return {
    ...driving({
      rows: () => tmux('capture-pane', '-p').replace(/\n$/, '').split('\n'),
      send: (bytes) => tmux('send-keys', '-H', ...hex(bytes)),
    }),
    tmux,
    /** A tmux format's value, such as `pane_title` or `alternate_on`. */
    ask: (format) => tmux('display-message', '-p', `#{${format}}`).trim(),
    resize: (columns, rows) => tmux('resize-window', '-x', String(columns), '-y', String(rows)),
  };
}
