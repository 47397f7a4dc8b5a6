import { expect, test } from 'vitest';
import { scripts, startTocsin } from '../support/tocsin.ts';

async function rowCounts(t) {
  const counts = {};
  for (const table of ['groups', 'alerts', 'signals', 'events']) {
    counts[table] = (await t.engine.store.db.selectFrom(table).selectAll().execute()).length;
  }
  return counts;
}

test('under steady load the store stops growing, and an open group keeps its timeline', async () => {
  const t = await startTocsin({ settings: { retention: '2d' }, integrations: [scripts] });
  await t.fire('never ends');
  const days = [];
  for (let day = 0; day < 6; day++) {
    for (const id of ['a', 'b', 'never ends']) await t.fire(id);
    for (const id of ['a', 'b']) await t.recover(id);
    await t.advance('1d');
    days.push(await rowCounts(t));
  }
  expect(days[5]).toEqual(days[3]);
  expect(days[5].groups).toBe(5);
  expect((await t.timeline(1))[0]).toMatch(/^opened by scripts/);
  await t.recover('never ends');
  expect(await t.groups('open')).toEqual([]);
});
