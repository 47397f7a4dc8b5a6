// Two daemons, one holding 100,000 alerts and one 1,000,000, do the same work in turn. Each group has ten alerts, and
// all but the newest thousand are resolved.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnDaemon } from '../support/executable.ts';
import { postMany } from './load.ts';
import { median, report, timed } from './measure.ts';

const OPEN = 1000;
const ROUNDS = 5;
const folder = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));

function message(group) {
  const shared = { alertname: `Rule${group % 200}`, cluster: `cluster-${group}`, severity: 'warning' };
  const annotations = { summary: `Disk is almost full in cluster-${group}` };
  const alerts = Array.from({ length: 10 }, (_, host) => ({
    labels: { ...shared, instance: `host-${host}` },
    annotations,
  }));
  return JSON.stringify({ groupKey: `group-${group}`, groupLabels: shared, commonLabels: shared, alerts });
}

async function holding(alerts) {
  const home = mkdtempSync(join(folder, 'home-'));
  const daemon = await spawnDaemon(home);
  const site = { ...daemon, home, groups: 0 };
  sites.push(site);
  const config = {
    chains: [{ name: 'quiet', steps: [{ wait: '1d' }] }],
    integrations: [{ name: 'prom', type: 'alertmanager', key: 'prom', chain: 'quiet' }],
  };
  await daemon.client.call('config.apply', { config });
  while (site.groups < alerts / 10) await turnOver(site);
}

/** A thousand new groups take the place of the open ones. Gives the milliseconds that an alert took. */
async function turnOver(site) {
  const before = site.groups;
  const numbers = Array.from({ length: OPEN }, (_, index) => before - index);
  if (before > 0) await site.client.call('groups.resolve', { numbers });
  site.groups += OPEN;
  const url = `${site.url}/integrations/v1/alertmanager/prom/`;
  return 100 / (await postMany(url, OPEN, (index) => message(before + index)));
}

const listing = (filter, expected) => (site) =>
  timed(30, async (round) => {
    const { groups } = await site.client.call('groups.list', { state: 'all', ...filter(round) });
    if (groups.length !== expected) throw new Error(`${JSON.stringify(filter(round))} gave ${groups.length} groups`);
  });

const works = {
  'Ingest, for an alert': turnOver,
  'List, a page of open groups': listing(() => ({ state: 'open' }), 100),
  'List, a page of history': listing(() => ({ state: 'resolved' }), 100),
  'Search, a common word': listing(() => ({ text: 'rule12' }), 100),
  'Search, one old group': listing((round) => ({ text: `cluster-${5000 + 97 * round}" disk` }), 1),
  'Search, a label of one old group': listing((round) => ({ match: `cluster="cluster-${5000 + 97 * round}"` }), 1),
  'Search, a word that is nowhere': listing(() => ({ text: 'kubelet' }), 0),
  'Ack and undo': ({ client, groups }) =>
    timed(50, async (round) => {
      await client.call('groups.acknowledge', { numbers: [groups - round] });
      await client.call('groups.unacknowledge', { numbers: [groups - round] });
    }),
};

const sites = [];
try {
  await holding(100_000);
  await holding(1_000_000);
  const [, large] = sites;
  report('Store with 1,000,000 alerts', statSync(join(large.home, 'tocsin.db')).size / 2 ** 20, 'MB');
  const first = await timed(1, () => large.client.call('groups.list', { state: 'all', text: 'kubelet' }));
  report("A daemon's first search of it, which builds the index", first, 'ms');
  for (const [what, work] of Object.entries(works)) {
    const costs = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, site] of sites.entries()) costs[index].push(await work(site));
    }
    const [few, many] = costs.map(median);
    report(`${what}: with 1,000,000`, many, 'ms');
    report(`${what}: against 100,000`, many / few, 'times', { atMost: 1.5 });
  }
} finally {
  for (const site of sites) await site.kill();
  rmSync(folder, { recursive: true, force: true });
}
