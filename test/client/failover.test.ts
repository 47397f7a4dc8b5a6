import { expect, test } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { freePort } from '../support/ports.ts';
import { hang } from '../support/stand-in.ts';
import { standIn, startTocsin } from '../support/tocsin.ts';

test('a request passes over daemons that are dead, refusing or frozen, and reaches only the one that works', async () => {
  const t = await startTocsin();
  await t.fire('disk');
  const { token } = await t.call('tokens.create');
  const [refusing, frozen] = [await standIn(() => ({ status: 503 })), await standIn(() => hang)];
  const client = new Client({ urls: [`http://127.0.0.1:${await freePort()}`, refusing.url, frozen.url, t.url], token });
  // On a busy machine the one that works may also be slow to say so, and is then passed over this once.
  await expect
    .poll(() => client.call('groups.acknowledge', { numbers: [1] }, AbortSignal.timeout(6000)), { timeout: 40_000 })
    .toBeDefined();
  expect(await t.group(1)).toMatchObject({ state: 'acknowledged' });
  expect(client.address).toBe(t.url);
  expect(frozen.requests[0].path).toBe('/readyz');
});
