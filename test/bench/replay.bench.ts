import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { startStandIn } from '../support/stand-in.ts';
import { postMany } from './load.ts';
import { median, report } from './measure.ts';

// REPLAY_ALERTS=500 checks that it runs.
const FEW = Number(process.env.REPLAY_ALERTS ?? 10_000);
const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
const daemon = await spawnDaemon(home);
let arrived = () => {};
const pager = await startStandIn(() => {
  arrived();
  return {};
});
await daemon.client.call('config.apply', {
  config: {
    users: [{ name: 'ada' }],
    destinations: [{ name: 'pager', type: 'webhook', url: pager.url }],
    chains: [
      { name: 'ring', steps: [{ notify: { users: ['ada'] } }, { wait: '1d' }] },
      { name: 'send', steps: [{ send: { to: 'pager' } }] },
    ],
    integrations: [
      { name: 'load', type: 'formatted_webhook', key: 'load', chain: 'ring' },
      { name: 'probe', type: 'formatted_webhook', key: 'probe', chain: 'send' },
    ],
  },
});

const address = (key) => `${daemon.url}/integrations/v1/formatted_webhook/${key}/`;

/** One alert in ten opens a group and pages; the others join one. */
const load = (from, count) =>
  postMany(address('load'), count, (index) =>
    JSON.stringify({ alert_uid: `a${Math.floor((from + index) / 10)}`, title: 'Disk full' }),
  );

/** In seconds, for the whole command. */
async function replayed() {
  const start = performance.now();
  const { json } = await tocsin(home, ['replay', '--json']);
  if (!json.same) throw new Error(`The replay differs from what happened: ${JSON.stringify(json).slice(0, 500)}`);
  return (performance.now() - start) / 1000;
}

let probes = 0;
/** The median time from posting an alert to its page, for as long as `goesOn`. */
async function latency(goesOn) {
  const times = [];
  while (goesOn(times.length)) {
    const paged = new Promise((resolve) => {
      arrived = resolve;
    });
    const start = performance.now();
    await (
      await fetch(address('probe'), { method: 'POST', body: JSON.stringify({ alert_uid: `p${probes++}` }) })
    ).text();
    await paged;
    times.push(performance.now() - start);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return median(times);
}

try {
  const startUp = await replayed();
  await load(0, FEW);
  const few = (await replayed()) - startUp;
  const live = await load(FEW, 9 * FEW);
  const many = (await replayed()) - startUp;
  report(`live ingest of ${(9 * FEW).toLocaleString('en')} alerts`, live, 'a second');
  report('replay of them, against live ingest', (10 * FEW) / many / live, 'times', { atLeast: 0.5 });
  report('time for each alert, with ten times as many', many / 10 / few, 'times', { atMost: 1.25 });

  const usual = await latency((count) => count < 100);
  let running = true;
  const replaying = tocsin(home, ['replay', '--json']).finally(() => {
    running = false;
  });
  const meanwhile = await latency(() => running);
  await replaying;
  report('paging latency during a replay, against usual', meanwhile / usual, 'times', { atMost: 2 });
} finally {
  await daemon.kill();
  await pager.close();
  rmSync(home, { recursive: true, force: true });
}
