import { expect, test } from 'vitest';
import { scripts, standIn, startTocsin } from '../../support/tocsin.ts';
import { onRota, rota, viewing } from './rota.ts';

test('integrations show their address, last alert and refusals, and a key can be replaced', async () => {
  const t = await startTocsin();
  await t.fire('disk');
  await t.post(`/integrations/v1/formatted_webhook/${scripts.key}/`, [1]);
  const screen = await viewing(t, 'alerts');
  await screen.press(':', 'integrations', 'enter');
  await screen.selects(/scripts +formatted_webhook +pages nobody +\S+ ago +! \S+ ago: \S/);
  await screen.sees(`${t.url}/integrations/v1/formatted_webhook/${scripts.key}/`);
  await screen.press('R', 'y');
  await screen.sees('has a new key');
  await screen.lacks(scripts.key);
  await screen.press('y');
  const [{ url }] = await t.call('integrations.list');
  await screen.until('the copy', () => screen.heard.clipboard === url);
  await screen.press('enter');
  await screen.selects('disk');
});

test('a viewer sees no key', async () => {
  const { screen } = await onRota('integrations', 'vic');
  await screen.sees('shown to editors');
  expect(screen.text()).not.toContain(scripts.key);
});

test('deliveries arrive live, and a failed one says why', async () => {
  const [good, gone] = [await standIn(), await standIn(() => ({ status: 410 }))];
  const t = await startTocsin({
    destinations: [
      { name: 'chat', type: 'webhook', url: good.url },
      { name: 'old', type: 'webhook', url: gone.url },
    ],
    chains: [{ name: 'ops', steps: [{ send: { to: 'chat' } }, { send: { to: 'old' } }] }],
    integrations: [{ ...scripts, chain: 'ops' }],
  });
  const screen = await viewing(t, 'deliveries');
  await screen.sees('Nothing has been sent yet.');
  await t.fire('disk');
  await t.expectPages('chat #1');
  await screen.sees(/✓ sent .*#1 +chat +firing/);
  await screen.press('f');
  await screen.lacks('✓ sent');
  await screen.selects(/failed .*#1 +old .*410/);
  await screen.sees(/✗ old +failing for/);
  await screen.press('t', 'y');
  await screen.sees(/old: old failed .*410/);
  await screen.press('enter');
  await screen.sees('#1 disk');
});

test('people show their time and shifts, and an admin is warned before disabling whoever is on call', async () => {
  const { t, screen } = await onRota('people');
  await screen.sees(/ada +○ away +11:00 +primary/);
  await screen.press('/', 'berlin', 'enter');
  await screen.sees(/now +primary +23h left/);
  await screen.press('D');
  await screen.sees('They are on call for primary.');
  await screen.press('y');
  await screen.selects('✗ disabled');
  await screen.press('p');
  await screen.sees('ada is disabled');
  await screen.press('E');
  await screen.selects('○ away');
  expect((await t.call('users.list')).filter(({ disabled }) => disabled)).toEqual([]);
});

test("a person's shifts on several schedules are in columns", async () => {
  const other = { name: 'db', layers: [{ rotate: ['ben', 'ada'], every: '1d', start: '2026-01-05T09:00' }] };
  const t = await startTocsin({ ...rota, schedules: [...rota.schedules, other] });
  const screen = await viewing(t, 'people', 'ada');
  await screen.selects('owner');
  await screen.press('j');
  await screen.sees(/ db {7}1d\n.* primary {2}1d/);
});
