import { expect, test } from 'vitest';
import { hang } from '../support/stand-in.ts';
import { scripts, standIn, startTocsin } from '../support/tocsin.ts';

async function start() {
  const [slow, quick] = [await standIn(), await standIn()];
  const t = await startTocsin({
    destinations: Object.entries({ slow, quick }).map(([name, { url }]) => ({ name, type: 'webhook', url })),
    chains: [{ name: 'both', steps: [{ send: { to: 'slow' } }, { send: { to: 'quick' } }] }],
    integrations: [{ ...scripts, chain: 'both' }],
  });
  t.hangs = (pool) => pool.endsWith('slow');
  return { t, slow };
}

test('a destination that hangs delays no other, and is not sent to twice however long it takes', async () => {
  const { t, slow } = await start();
  const numbers = Array.from({ length: 12 }, (_, index) => index + 1);
  slow.next(...numbers.map(() => hang));
  for (const number of numbers) await t.fire(`alert ${number}`);
  await t.expectPages(...numbers.map((number) => `quick #${number}`));
  t.clock.set(t.clock.now() + 3_600_000);
  await t.settle();
  expect(new Set(slow.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(slow.requests.length);
  expect(slow.requests.length).toBeGreaterThan(0);
});

test('a send cut off by a stop is made again at the next start, with the same id', async () => {
  const { t, slow } = await start();
  slow.next(hang);
  await t.fire('x');
  await expect.poll(() => slow.requests.length).toBe(1);
  t.hangs = () => false;
  await t.restart();
  await t.expectPages('quick #1', 'slow #1');
  expect(slow.requests[1].headers['webhook-id']).toBe(slow.requests[0].headers['webhook-id']);
});

test('a job that throws is kept for later and holds up no other', async () => {
  const t = await startTocsin();
  await t.fire('x');
  await t.engine.change('test', async (change) =>
    change.schedule({ kind: 'unheard-of' }, 1, { at: change.now + 60_000 }),
  );
  await t.call('groups.silence', { numbers: [1], for: '1m' });
  await t.advance('1m');
  expect(await t.groups()).toMatchObject([{ state: 'firing' }]);
  expect(t.errors.splice(0)).toEqual([expect.stringContaining('no such kind of job')]);
  const kept = await t.engine.store.db.selectFrom('jobs').select('attempts').where('kind', '=', 'unheard-of').execute();
  expect(kept).toEqual([{ attempts: 1 }]);
});
