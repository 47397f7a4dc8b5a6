import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startStandIn } from '../support/stand-in.ts';
import { openTmux, reportingExit } from '../support/terminal-tmux.ts';

/** A person with a home, preferences and a daemon of their own, none of which the demo may touch. */
async function person() {
  const [home, temporary] = ['home', 'tmp'].map((name) => join(scratchFolder(), name));
  for (const folder of [home, temporary]) mkdirSync(folder);
  writeFileSync(join(home, 'console.json'), 'not json');
  const theirs = await startStandIn();
  onTestFinished(theirs.close);
  const own = { TMPDIR: temporary, TOCSIN_URL: theirs.url, TOCSIN_USER: 'someone', TOCSIN_DATABASE: join(home, 'db') };
  return {
    env: environmentFor(home, own),
    temporary,
    expectUntouched() {
      expect(readdirSync(temporary)).toEqual([]);
      expect(readdirSync(home)).toEqual(['console.json']);
      expect(theirs.requests).toEqual([]);
    },
  };
}

function startPlain(env) {
  const child = spawn(process.execPath, [executable, 'demo', '--json'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  return { child, exited: once(child, 'exit') };
}

test('without a terminal it says where it is, serves commands, and goes with SIGTERM', async () => {
  const { env, expectUntouched } = await person();
  const { child, exited } = startPlain(env);
  const { url, home } = JSON.parse((await once(child.stdout, 'data'))[0]);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect((await tocsin(home, ['oncall', 'primary', '--json'])).json).toMatchObject([{ users: ['ada'] }]);
  child.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
  expectUntouched();
}, 120_000);

test.each(['SIGINT', 'SIGHUP'])('%s while the history plays leaves nothing', async (signal) => {
  const { env, temporary, expectUntouched } = await person();
  const { child, exited } = startPlain(env);
  await expect.poll(() => readdirSync(temporary), { timeout: 30_000 }).toHaveLength(1);
  child.kill(signal);
  expect(await exited).toEqual([0, null]);
  expectUntouched();
});

test('in a terminal it opens the console, and q removes it all', async () => {
  const { env, expectUntouched } = await person();
  const screen = openTmux(reportingExit([process.execPath, executable, 'demo', '--view', 'schedules']), {
    env,
    width: 120,
  });
  await screen.sees('You are on call for primary', 90_000);
  await screen.sees('▼ now');
  expect(screen.text()).not.toContain('console.json');
  await screen.press('ctrl+w');
  await screen.sees('The detail pane is off');
  await screen.press('q');
  await screen.sees('exited with 0');
  expectUntouched();
}, 120_000);
