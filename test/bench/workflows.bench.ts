import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { canvas } from '../support/canvas.ts';
import { spawnDaemon } from '../support/executable.ts';
import { postMany } from './load.ts';
import { median, report } from './measure.ts';

const WAITING = 10_000;
const hook = ['webhook', { authentication: 'none' }];
const fiveNodes = canvas(
  {
    hook,
    wanted: ['filter', { expression: 'root().data.body.n >= 0' }],
    even: ['if', { expression: '$["hook"].data.body.n % 2 == 0' }],
    show: ['display', { message: 'number {{ root().data.body.n }}' }],
    end: ['noop'],
  },
  ['hook > wanted > even:true > show > end', 'even:false > show'],
  'five',
);
const waiting = canvas(
  { hook, pause: ['wait', { waitFor: 1, unit: 'hours' }, { concurrency: { max: WAITING } }] },
  ['hook > pause'],
  'waiting',
);

const stops = [];
async function started() {
  const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
  const { client, url, kill } = await spawnDaemon(home);
  stops.push(() => kill().then(() => rmSync(home, { recursive: true, force: true })));
  await client.call('config.apply', {
    config: { integrations: [{ name: 'plain', type: 'formatted_webhook', key: 'plain' }] },
  });
  return {
    ingest: (count, uidOf) =>
      postMany(`${url}/integrations/v1/formatted_webhook/plain/`, count, (n) =>
        JSON.stringify({ alert_uid: uidOf(n), title: 'Disk full' }),
      ),
    /** Runs a second, from the first request until the last run has come as far as it will. */
    async run(document, count) {
      const { name } = await client.call('canvases.save', { document });
      const [{ url: address }] = await client.call('canvases.webhooks', { name });
      const start = performance.now();
      await postMany(address, count, (n) => JSON.stringify({ n }));
      const newest = async (state) => (await client.call('runs.list', { canvas: name, state, limit: 1 }))[0];
      for (let run = await newest('running'); run && run.at.state !== 'waiting'; run = await newest('running'))
        await sleep(10);
      if (await newest('failed')) throw new Error(`a run of ${name} failed`);
      if (document === waiting && ((await newest('running')).number !== count || (await newest('passed'))))
        throw new Error(`fewer than ${count} runs are waiting`);
      return count / ((performance.now() - start) / 1000);
    },
  };
}

try {
  const alone = await started();
  await alone.run(fiveNodes, 1000);
  report('runs of a five-node workflow, from a webhook to their end', await alone.run(fiveNodes, 5000), 'a second');

  // Two daemons take turns, so that a busy machine slows both alike.
  const daemons = [await started(), await started()];
  await daemons[1].run(waiting, WAITING);
  const ratios = [];
  for (let round = 0; round < 10; round++) {
    const rates = [];
    for (const which of round % 2 ? [0, 1] : [1, 0]) {
      rates[which] = await daemons[which].ingest(4000, (n) => (n % 10 ? `old-${n % 500}` : `new-${round}-${n}`));
    }
    if (round > 0) ratios.push(rates[1] / rates[0]);
  }
  report('ingest with 10,000 waiting runs, against with none', median(ratios), 'times', { atLeast: 0.9 });
} finally {
  for (const stop of stops) await stop();
}
