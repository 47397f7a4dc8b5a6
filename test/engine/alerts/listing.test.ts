import { expect, test } from 'vitest';
import { allGroups } from '../../../src/client/groups.ts';
import { startPaging } from '../../support/paging.ts';

async function start() {
  const t = await startPaging({ chain: undefined });
  for (const [index, severity] of ['info', 'critical', 'warning', 'critical', 'critical', 'warning'].entries()) {
    await t.fire(`alert ${index + 1}`, {
      severity,
      message: index === 2 ? '100% full' : '',
      labels: { odd: String(index % 2) },
    });
  }
  await t.act('acknowledge', 4);
  await t.act('silence', 5);
  await t.act('resolve', 6);
  return t;
}

test('groups are listed by what needs a person first, and filtered', async () => {
  const t = await start();
  const numbers = async (filter) => (await allGroups(t.client, filter)).map((group) => group.number);
  expect(await numbers({})).toEqual([2, 3, 1, 4, 5]);
  expect(await numbers({ state: 'all', sort: 'newest' })).toEqual([6, 5, 4, 3, 2, 1]);
  expect(await numbers({ state: 'resolved' })).toEqual([6]);
  expect(await numbers({ severity: 'critical' })).toEqual([2, 4, 5]);
  expect(await numbers({ match: 'odd="1"' })).toEqual([2, 4]);
  expect(await numbers({ text: 'FULL 0%' })).toEqual([3]);
  expect(await numbers({ text: '_' })).toEqual([]);
  expect(await numbers({ user: 'ada' })).toEqual([4]);
});

test.each(['urgency', 'newest', 'oldest'])('pages sorted by %s add up to the whole list', async (sort) => {
  const t = await start();
  const paged = [];
  let cursor;
  do {
    const page = await t.call('groups.list', { state: 'all', sort, limit: 2, cursor });
    paged.push(...page.groups);
    cursor = page.cursor;
  } while (cursor);
  expect(paged).toEqual(await allGroups(t.client, { state: 'all', sort }));
  expect(paged).toHaveLength(6);
});
