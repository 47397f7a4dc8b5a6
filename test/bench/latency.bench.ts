// From POST /api/v2/alerts to the webhook's receiver, with no group wait, at 200 new groups a second.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnDaemon } from '../support/executable.ts';
import { startAlertmanager } from '../support/peers.ts';
import { startStopwatch } from './load.ts';
import { median, percentile, report } from './measure.ts';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);
const folder = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
const stopwatch = await startStopwatch();

const programs = {
  async tocsin() {
    const daemon = await spawnDaemon(mkdtempSync(join(folder, 'home-')));
    await daemon.client.call('config.apply', { config: stopwatch.config });
    return { ...daemon, stop: daemon.kill };
  },
  Alertmanager: () =>
    startAlertmanager({
      route: { receiver: 'hook', group_by: ['alertname'], group_wait: '0s' },
      receivers: [{ name: 'hook', webhook_configs: [{ url: stopwatch.url }] }],
    }),
};

const rounds = { tocsin: [], Alertmanager: [] };
try {
  for (let count = 0; count < ROUNDS; count++) {
    for (const [name, start] of Object.entries(programs)) {
      const { url, stop } = await start();
      try {
        await stopwatch.time([url], { perSecond: 200, seconds: 5 });
        rounds[name].push(await stopwatch.time([url], { perSecond: 200, seconds: 8 }));
      } finally {
        await stop();
      }
    }
  }
} finally {
  stopwatch.close();
  rmSync(folder, { recursive: true, force: true });
}

for (const [what, fraction, target] of [
  ['median', 0.5, { atMost: 2 }],
  ['p99', 0.99],
]) {
  const [ours, theirs] = Object.values(rounds).map((each) => median(each.map((all) => percentile(all, fraction))));
  report(`POST to webhook, ${what}: tocsin`, ours, 'ms');
  report(`POST to webhook, ${what}: Alertmanager`, theirs, 'ms');
  report(`POST to webhook, ${what}: ratio`, ours / theirs, 'times', target);
}
