// One daemon and three on a PostgreSQL that syncs to disk, all on this machine; then how soon the others take over.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '../../src/client/client.ts';
import { spawnDaemon } from '../support/executable.ts';
import { emptyStoreIn, startCluster } from '../support/postgres.ts';
import { hang, startStandIn } from '../support/stand-in.ts';
import { PROMETHEUS_HEADERS, postMany, startStopwatch } from './load.ts';
import { median, percentile, report } from './measure.ts';

const LABEL_SETS = 32_000;
const folder = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
const cluster = await startCluster({ durable: true });
const stopwatch = await startStopwatch();
const daemons = [];

async function addDaemon(database) {
  daemons.push(await spawnDaemon(mkdtempSync(join(folder, 'home-')), ['--database', database]));
  return daemons.at(-1);
}

const stopAll = () => Promise.all(daemons.splice(0).map((daemon) => daemon.kill()));

function post(size, alerts) {
  const alert = (set) => ({ labels: { alertname: `Rule${set % 1000}`, instance: `host-${set}` } });
  const body = (index) => JSON.stringify(Array.from({ length: size }, (_, at) => alert(index * size + at)));
  const urls = daemons.map(({ url }) => `${url}/api/v2/alerts`);
  return postMany(urls, alerts / size, body, PROMETHEUS_HEADERS).then((rate) => rate * size);
}

async function throughput(count) {
  const database = await emptyStoreIn(cluster.url);
  while (daemons.length < count) await addDaemon(database);
  const named = (what) => `${count === 1 ? 'One daemon' : `${count} daemons`}: ${what}`;
  const urls = daemons.map(({ url }) => url);
  await daemons[0].client.call('config.apply', { config: stopwatch.config });
  await stopwatch.time(urls, { perSecond: 50, seconds: 4 });
  const times = await stopwatch.time(urls, { perSecond: 50, seconds: 6 });
  report(named('POST to webhook at 50 groups a second, median'), median(times), 'ms');
  report(named('the same, p99'), percentile(times, 0.99), 'ms');
  report(named('new alerts, 64 a request'), await post(64, LABEL_SETS), 'a second');
  report(named('repeated alerts, 64 a request'), await post(64, LABEL_SETS), 'a second');
  report(named('repeated alerts, 1 a request'), await post(1, LABEL_SETS / 2), 'a second');
  await stopAll();
}

/** The daemon that is killed is in the middle of a send, and the chain's next step is about to fall due. */
async function takeOver() {
  const database = await emptyStoreIn(cluster.url);
  const heard = new Map();
  const next = (path) => new Promise((resolve) => heard.set(path, resolve)).then(() => performance.now());
  const hook = await startStandIn(({ path }) => {
    heard.get(path)?.();
    return hook.requests.length === 1 ? hang : {};
  });
  const doomed = await addDaemon(database);
  const config = {
    users: [{ name: 'ada' }],
    destinations: ['first', 'second'].map((name) => ({ name, type: 'webhook', url: `${hook.url}/${name}` })),
    chains: [{ name: 'twice', steps: [{ send: { to: 'first' } }, { wait: '6s' }, { send: { to: 'second' } }] }],
    integrations: [{ name: 'prom', type: 'prometheus', key: 'bench-key', chain: 'twice' }],
  };
  await doomed.client.call('config.apply', { config });
  const { token } = await doomed.client.call('tokens.create', { user: 'ada' });
  const [sent, stepped] = [next('/first'), next('/second')];
  await post(1, 1);
  const opened = await sent;
  await Promise.all([addDaemon(database), addDaemon(database)]);
  const client = new Client({ urls: daemons.map(({ url }) => url), token });
  await client.call('groups.list', {});

  const sentAgain = next('/first');
  const killed = performance.now();
  await daemons.shift().kill();
  await client.call('groups.list', {});
  report('After kill -9: a client is answered by another daemon', performance.now() - killed, 'ms');
  report('After kill -9: the next step is late by', Math.max(0, (await stepped) - opened - 6000), 'ms');
  report('After kill -9: a send in flight is made again', ((await sentAgain) - killed) / 1000, 's');
  hook.close();
}

try {
  await throughput(1);
  await throughput(3);
  await takeOver();
} finally {
  await stopAll();
  stopwatch.close();
  cluster.stop();
  rmSync(folder, { recursive: true, force: true });
}
