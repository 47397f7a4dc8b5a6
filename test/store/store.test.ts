import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { VirtualClock } from '../../src/store/clock.ts';
import { eventsAfter } from '../../src/store/event-log.ts';
import { LEASE_MS, leaseJobs, readyTimes, stillHeld } from '../../src/store/job-queue.ts';
import { prepared } from '../../src/store/prepared.ts';
import { Store } from '../../src/store/store.ts';
import { scratchStore } from '../support/scratch.ts';

async function open(location = undefined, clock = new VirtualClock(1000)) {
  const store = await Store.open(location ?? (await scratchStore()), clock);
  onTestFinished(() => store.close());
  return store;
}

const say = (tx, text) =>
  tx.append({ type: 'said', group_number: null, subject: null, actor: 'test', text, data: '{}' });
const said = async (store) => (await eventsAfter(store.db, 0, 1000)).map(({ id, text }) => `${id} ${text}`);

describe('commits', () => {
  test('requests that arrive together share one, in order, and a bad one fails alone and leaves no trace', async () => {
    const store = await open();
    const results = await Promise.allSettled([
      store.commit(async (tx) => say(tx, 'first')),
      store.commit(async (tx) => {
        say(tx, 'bad');
        tx.jobs.add({ kind: 'x', data: 1, due: 0 });
        await tx.flush();
        await tx.put('head', [{ id: 1, counters: 'a duplicate key' }]);
      }),
      store.commit(async (tx) => say(tx, 'third')),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await said(store)).toEqual(['1 first', '2 third']);
    expect(await readyTimes(store.db)).toEqual([]);
    expect(store.counters.commit).toBe(1);
  });

  test('a batch goes to its work in one call, and is split only around a bad item', async () => {
    const store = await open();
    const calls = [];
    const work = async (tx, items) => {
      calls.push(items.length);
      if (items.includes('bad')) throw new Error('bad item');
      return items.map((item) => say(tx, item));
    };
    expect(await Promise.all(['a', 'b', 'c'].map((item) => store.batch(work, item)))).toEqual([1, 2, 3]);
    expect(calls).toEqual([3]);
    const results = await Promise.allSettled(['d', 'bad', 'e', 'f'].map((item) => store.batch(work, item)));
    expect(results.map((result) => result.value ?? result.reason.message)).toEqual([4, 'bad item', 5, 6]);
  });

  test('a reader does not see a commit under way', async () => {
    const store = await open();
    const during = await store.commit(async (tx) => {
      say(tx, 'pending');
      await tx.flush();
      return said(store);
    });
    expect([during, await said(store)]).toEqual([[], ['1 pending']]);
  });

  test('text with NUL, and lists empty or very long, are fine', async () => {
    const store = await open();
    await store.commit(async (tx) => say(tx, 'a\0b'));
    const among = (ids) => store.db.selectFrom('events').select('id').where('id', 'in', ids).execute();
    expect(await among([])).toEqual([]);
    expect(await among(Array.from({ length: 100_000 }, (_, index) => index))).toEqual([{ id: 1 }]);
  });

  test('two stores on one database give out event ids in commit order, with no gaps', async () => {
    const location = await scratchStore();
    const stores = [await open(location), await open(location)];
    for (let round = 0; round < 10; round++) {
      const commits = stores.map((store) => () => store.commit(async (tx) => say(tx, 'x')));
      // SQLite has one daemon, so there the two take turns.
      if (stores[0].dialect === 'postgres') await Promise.all(commits.map((commit) => commit()));
      else for (const commit of commits) await commit();
    }
    expect(await said(stores[0])).toEqual(Array.from({ length: 20 }, (_, index) => `${index + 1} x`));
  });
});

describe('jobs', () => {
  const add = (store, ...jobs) =>
    store.commit(async (tx) => {
      for (const job of jobs) tx.jobs.add({ kind: 'send', pool: 'p', due: 0, ...job });
    });
  const lease = (store) => store.commit((tx) => leaseJobs(tx, 'p', 10));
  const data = (jobs) => jobs.map((job) => JSON.parse(job.data));

  test('a lane gives out one job at a time, in order', async () => {
    const store = await open();
    await add(store, { data: 'a1', lane: 'a' }, { data: 'a2', lane: 'a' }, { data: 'b1', lane: 'b' });
    const first = await lease(store);
    expect(data(first)).toEqual(['a1', 'b1']);
    expect(await lease(store)).toEqual([]);
    await store.commit(async (tx) => tx.jobs.finish(first[0].id));
    expect(data(await lease(store))).toEqual(['a2']);
  });

  test('a key replaces, and a key or a tag cancels', async () => {
    const store = await open();
    await add(store, { data: 'old', key: 'k' }, { data: 'tagged', tag: 't' }, { data: 'gone', key: 'g' });
    await store.commit(async (tx) => {
      tx.jobs.add({ kind: 'send', pool: 'p', due: 0, data: 'new', key: 'k' });
      tx.jobs.add({ kind: 'send', pool: 'p', due: 0, data: 'tagged too', tag: 't' });
      tx.jobs.cancelTagged('t');
      tx.jobs.cancel('g');
      tx.jobs.add({ kind: 'send', pool: 'p', due: 0, data: 'tagged after', tag: 't' });
    });
    expect(data(await lease(store))).toEqual(['new', 'tagged after']);
  });

  test('a lease that runs out passes the job on, marked as interrupted', async () => {
    const clock = new VirtualClock(1000);
    const store = await open(undefined, clock);
    await add(store, { data: 'x' });
    const first = await lease(store);
    clock.set(1000 + LEASE_MS);
    expect(await lease(store)).toMatchObject([{ attempts: 2, interrupted: true }]);
    expect(first).toMatchObject([{ attempts: 1, interrupted: false }]);
    expect(await stillHeld(store.db, first)).toEqual(new Set());
  });
});

describe('a prepared query', () => {
  test('takes new values and lists at each call, inside a commit and outside', async () => {
    const store = await open();
    await store.commit(async (tx) => ['a', 'b\0', 'c'].map((text) => say(tx, text)));
    const find = prepared((db, texts, limit) =>
      db.selectFrom('events').select('id').where('text', 'in', texts).orderBy('id').limit(limit),
    );
    expect(await find(store.db, ['c', 'a'], 5)).toEqual([{ id: 1 }, { id: 3 }]);
    expect(await find(store.db, [], 5)).toEqual([]);
    expect(await store.commit((tx) => find(tx.db, ['b\0', 'c'], 1))).toEqual([{ id: 2 }]);
  });

  test('that computes with an argument fails, and does not keep the first value', async () => {
    const store = await open();
    const after = prepared((db, id) =>
      db
        .selectFrom('events')
        .selectAll()
        .where('id', '>', id + 1),
    );
    await expect(after(store.db, 1)).rejects.toThrow('cannot compute with its arguments');
  });
});

test('a store from a newer release is refused, untouched', async () => {
  const location = await scratchStore();
  const store = await Store.open(location, new VirtualClock(0));
  await store.commit((tx) => tx.put('migrations', [{ name: '999-from-the-future', applied_at: 0 }]));
  await store.close();
  const bytes = () => store.dialect === 'sqlite' && createHash('sha256').update(readFileSync(location)).digest('hex');
  const before = bytes();
  await expect(Store.open(location, new VirtualClock(0))).rejects.toThrow(
    /newer tocsin .*999-from-the-future.*upgrade/,
  );
  expect(bytes()).toBe(before);
});
