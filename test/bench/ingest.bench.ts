import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnDaemon } from '../support/executable.ts';
import { postMany } from './load.ts';
import { median, report, timed } from './measure.ts';

const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
const daemon = await spawnDaemon(home);
const { client } = daemon;
const plain = { name: 'plain', type: 'formatted_webhook', key: 'plain', chain: 'ring' };
const templated = {
  ...plain,
  name: 'templated',
  key: 'templated',
  routes: [{ jinja: '{{ "db" in payload.labels.get("team", "") and payload.severity == "critical" }}', chain: 'ring' }],
  templates: { grouping_id: '{{ payload.labels.team }}/{{ payload.alert_uid | lower }}' },
};
const steps = [{ notify: { users: ['ada'] } }, { wait: '1h' }, { repeat: { times: 1 } }];
await client.call('config.apply', {
  config: { users: [{ name: 'ada' }], chains: [{ name: 'ring', steps }], integrations: [plain, templated] },
});

const post = (key, count, uidOf) =>
  postMany(`${daemon.url}/integrations/v1/formatted_webhook/${key}/`, count, (index) =>
    JSON.stringify({
      alert_uid: uidOf(index),
      title: `Disk full on db-${index}`,
      severity: 'critical',
      labels: { team: 'db' },
    }),
  );

/** An acknowledgment and its undoing, so that each round starts alike. */
const ack = () =>
  timed(200, async (round) => {
    await client.call('groups.acknowledge', { numbers: [1 + (round % 10)] });
    await client.call('groups.unacknowledge', { numbers: [1 + (round % 10)] });
  });

try {
  await post('plain', 10, (index) => `first-${index}`);
  await ack();
  const amongTen = await ack();
  report(
    'alerts that each open a group and page, 64 connections',
    await post('plain', 9990, (index) => `new-${index}`),
    'a second',
  );
  report('an ack among 10,000 open groups, against among ten', (await ack()) / amongTen, 'times', { atMost: 1.5 });

  const rates = { plain: [], templated: [] };
  await post('templated', 1000, (index) => `new-${index}`);
  for (let round = 0; round < 3; round++) {
    for (const key of Object.keys(rates)) rates[key].push(await post(key, 20_000, (index) => `new-${index % 1000}`));
  }
  report('alerts that join a group, with 10,000 open', median(rates.plain), 'a second');
  report('the same with a Jinja route and grouping template', median(rates.templated) / median(rates.plain), 'times', {
    atLeast: 0.6,
  });
} finally {
  await daemon.kill();
  rmSync(home, { recursive: true, force: true });
}
