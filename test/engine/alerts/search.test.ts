import { expect, test } from 'vitest';
import { allGroups } from '../../../src/client/groups.ts';
import { startOnCall } from '../../support/oncall-api.ts';

const GROUPS = 600;
const WORDS = ['DiskFull', 'queue stalled', 'Zürich "cold"', '100%_done', 'ΟΔΟΣ'];

/** Enough history for the index to pass over some of it. Every hundredth group is left open. */
async function start() {
  const { t, api, ids } = await startOnCall();
  const post = (index, state) =>
    t.request('POST', '/integrations/v1/formatted_webhook/scripts-key/', {
      alert_uid: `alert-${index}`,
      title: `${WORDS[index % 97] ?? 'Load'} on host-${index}`,
      labels: { rack: `r"${index % 350}` },
      state,
    });
  for (let from = 0; from < GROUPS; from += 100) {
    const some = Array.from({ length: 100 }, (_, index) => from + index);
    await Promise.all(some.map((index) => post(index, 'alerting')));
  }
  const numbers = (await t.groups()).map(({ number }) => number);
  await t.call('groups.resolve', { numbers: numbers.filter((number) => number % 100 !== 0) });
  const found = async (filter) =>
    (await allGroups(t.client, { state: 'all', sort: 'oldest', ...filter })).map(({ number }) => number);
  return { t, found, rename: (name) => api.put(`integrations/${ids.scripts}`, { name }) };
}

test('a search of history finds just what reading every group finds, in either order and page by page', async () => {
  const { t, found } = await start();
  const all = await t.groups();
  const holding = (holds) => all.filter(holds).map(({ number }) => number);
  const inOtherCase = ['HOST-77', 'ZÜRICH', 'οδος host-1'];
  const absent = ['nowhere', 'Zärich', 'ΟΔΟΝ'];
  for (const text of ['iskfu', 'host-300 load', 'Zürich', '0%_d', 'ΟΔΟΣ', 'st-', ...inOtherCase, ...absent]) {
    const words = text.toLowerCase().split(' ');
    const expected = holding(({ title }) => words.every((word) => title.toLowerCase().includes(word)));
    expect(expected.length > 0, text).toBe(!absent.includes(text));
    expect(await found({ text }), text).toEqual(expected);
    expect(await found({ text, sort: 'newest' }), text).toEqual(expected.toReversed());
  }
  expect(await found({ match: 'rack="r\\"20"' })).toEqual(holding(({ labels }) => labels.rack === 'r"20'));
  expect(await found({ match: 'severity="warning", absent=""' })).toHaveLength(GROUPS);

  const paged = [];
  for (let cursor; cursor !== null; ) {
    const page = await t.call('groups.list', { state: 'all', sort: 'newest', text: 'stalled', limit: 2, cursor });
    paged.push(...page.groups.map(({ number }) => number));
    cursor = page.cursor;
  }
  expect(paged).toEqual(holding(({ title }) => title.includes('stalled')).toReversed());
});

test('it follows groups that change after the first search', async () => {
  const { t, found, rename } = await start();
  expect(await found({ text: 'afterthought' })).toEqual([]);

  const open = await t.group(100);
  await t.fire(`alert-${open.title.split('host-')[1]}`, { message: 'an afterthought' });
  await t.call('groups.resolve', { numbers: [100] });
  expect(await found({ text: 'afterthought' })).toEqual([100]);

  await t.call('groups.erase', { number: 301, mode: 'wipe' });
  expect(await found({ text: 'wiped' })).toEqual([301]);

  await rename('cronjobs');
  expect(await found({ integration: 'cronjobs' })).toHaveLength(GROUPS);
});
