import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { runConsole } from '../../src/console/run.tsx';
import { emulatedTty } from './terminal-tty.ts';

/**
 * The real console in an emulated terminal, closed when the test ends. Options: `width`, `height`, `env`,
 * `settings` (for console.json), and those of `runConsole`.
 */
export async function openConsole(client, { width, height, env, settings, ...options } = {}) {
  const { screen, tty } = emulatedTty({ width, height, env });
  const folder = options.folder ?? mkdtempSync(join(tmpdir(), 'tocsin-console-'));
  if (settings) writeFileSync(join(folder, 'console.json'), JSON.stringify(settings));
  const ended = runConsole({ client, tty, folder, ...options }).finally(screen.drained);
  ended.catch(() => {});
  onTestFinished(async () => {
    tty.input.end();
    await ended.catch(() => {});
    if (!options.folder) rmSync(folder, { recursive: true, force: true });
  });
  await Promise.race([ended, screen.sees(/\S/)]);
  // The console takes what it reads in its first turns for keys typed before it opened.
  for (let turn = 0; turn < 2; turn++) await nextTurn();
  return { ...screen, ended, folder, tty };
}
