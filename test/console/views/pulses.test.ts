import { expect, test } from 'vitest';
import { startTocsin } from '../../support/tocsin.ts';
import { viewing } from './rota.ts';

const checks = [
  { name: 'sync', every: '10m', grace: '10m' },
  { name: 'backup', cron: '0 1 * * *' },
];
const config = { integrations: [{ name: 'cron', type: 'healthchecks', key: 'ping-key', checks }] };

test('a check fills its meter, goes down, leads to its alert, and can be paused', async () => {
  const t = await startTocsin(config);
  await t.post('/ping/ping-key/sync', 'copied 12 files\nall done');
  await t.advance('15m');
  const screen = await viewing(t, 'pulses');
  await screen.selects(/late +sync +every 10m +15m +━{8}─{2} in [45]m/);
  await screen.sees(/new +backup +0 1 \* \* \*/);

  await t.advance('6m');
  await screen.selects(/down +sync .*━{10} for .*×/);
  await screen.press('y');
  await screen.until('the copy', () => screen.heard.clipboard === `${t.url}/ping/ping-key/sync`);
  await screen.press('enter');
  await screen.sees('Outages');
  await screen.sees('│ all done');
  await screen.press('esc', 'a');
  await screen.selects(/firing.*sync/);

  await screen.press('5', 'p', 'y');
  await screen.selects(/paused +sync/);
  expect(await t.groups('open')).toEqual([]);
});

test('a ping shows without a key being pressed, though it is no event', async () => {
  const t = await startTocsin(config);
  const screen = await viewing(t, 'pulses');
  await screen.sees('It is watched from its first ping.');
  await t.post('/ping/ping-key/sync', '');
  await screen.sees(/up +sync/);
});

test('keys typed before the view has loaded act on its rows, and a tall pane charts the history', async () => {
  const t = await startTocsin(config);
  for (const check of ['backup', 'sync', 'sync']) await t.post(`/ping/ping-key/${check}`, '');
  const screen = await viewing(t, 'alerts', undefined, { width: 160, height: 48 });
  await screen.sees('● live');
  await screen.press('5j');
  await screen.selects('sync');
  await screen.sees('at most 2 in 15m');
});

test('with no pulse, the view says how to get one', async () => {
  const screen = await viewing(await startTocsin(), 'pulses', undefined, { width: 40, height: 10 });
  await screen.sees('No pulses yet.');
  await screen.sees('type: healthchecks');
});
