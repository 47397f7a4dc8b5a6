import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LEASE_MS } from '../../src/store/job-queue.ts';
import { spawnDaemon } from '../support/executable.ts';
import { freePort } from '../support/ports.ts';
import { emptyStoreIn, startCluster } from '../support/postgres.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ROUNDS, seeded, startTraffic } from './traffic.ts';

let cluster;
beforeAll(async () => {
  cluster = await startCluster({ durable: true });
}, 60_000);
afterAll(() => cluster.stop());

async function run(url, statements) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statements).finally(() => client.end());
}

/** A daemon makes eight sends at once to each of the two destinations, so with this many in flight each daemon has one. */
const ON_EVERY_DAEMON = 2 * 2 * 8 + 1;

/** They start together on an empty database, so they also race to migrate it. */
async function start() {
  const database = await emptyStoreIn(cluster.url);
  const sites = await Promise.all(
    [0, 1, 2].map(async () => {
      const [home, listen] = [scratchFolder(), `127.0.0.1:${await freePort()}`];
      const site = {
        run: async () => Object.assign(site, await spawnDaemon(home, ['--listen', listen, '--database', database])),
      };
      await site.run();
      onTestFinished(() => site.kill());
      return site;
    }),
  );
  const traffic = await startTraffic(sites[0].client, () => sites.map(({ url }) => url));
  await traffic.flows();
  return { sites, traffic, database };
}

test(`kill -9 among three daemons, ${ROUNDS} times; the last one killed stays dead`, async () => {
  const { sites, traffic } = await start();
  const random = seeded(0);
  for (let round = 1; round <= ROUNDS; round++) {
    await sleep(random() * 1000);
    const site = sites[Math.floor(random() * sites.length)];
    await traffic.fault(() => site.kill());
    await traffic.flows(3);
    if (round < ROUNDS) await site.run();
  }
  await traffic.check();
});

test('a daemon frozen past its lease, PostgreSQL restarted, and its connections cut', async () => {
  const { sites, traffic } = await start();
  await traffic.fault(
    async (answer) => {
      process.kill(sites[1].pid, 'SIGSTOP');
      answer();
      await Promise.all([traffic.flows(), sleep(LEASE_MS + 1000)]);
      process.kill(sites[1].pid, 'SIGCONT');
    },
    { inFlight: ON_EVERY_DAEMON, thaws: true },
  );
  await traffic.flows();
  await traffic.fault(() => cluster.control('restart', '-m', 'immediate'));
  for (let round = 0; round < ROUNDS; round++) {
    await traffic.flows();
    await traffic.fault(() =>
      run(
        cluster.url,
        "select pg_terminate_backend(pid) from pg_stat_activity where usename = 'tocsin' and pid <> pg_backend_pid()",
      ),
    );
  }
  await traffic.flows();
  expect(await traffic.check(), "the frozen daemon's sends, made again by another").toBeGreaterThan(0);
});

test('a database that cannot be written gives 503 from every daemon, and heals without a restart', async () => {
  const { sites, traffic, database } = await start();
  const ready = () => Promise.all(sites.map(async ({ url }) => (await fetch(`${url}/readyz`)).status));
  await traffic.fault(async () => {
    await run(
      database,
      `create function full_disk() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
       create trigger full_disk before update on head execute function full_disk()`,
    );
    await expect.poll(ready, { timeout: 15_000 }).toEqual([503, 503, 503]);
    await run(database, 'drop trigger full_disk on head');
  });
  await traffic.flows(60);
  await expect.poll(ready, { timeout: 15_000 }).toEqual([200, 200, 200]);
  expect([...traffic.statuses]).toContain(503);
  await traffic.check();
});
