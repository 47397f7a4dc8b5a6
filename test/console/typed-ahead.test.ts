import { expect, test } from 'vitest';
import { runConsole } from '../../src/console/run.tsx';
import { emulatedTty } from '../support/terminal-tty.ts';
import { startTocsin } from '../support/tocsin.ts';

test('keys typed before the console opened act on nothing', async () => {
  const t = await startTocsin();
  await t.fire('unseen');
  const { screen, tty } = emulatedTty({});
  tty.input.write('r');
  const ended = runConsole({ client: t.client, tty });
  await screen.sees('unseen');
  await screen.press('a');
  await screen.sees(/acked +warning +unseen/);
  await screen.press('q');
  await ended;
  expect(await t.group(1)).toMatchObject({ state: 'acknowledged' });
});
