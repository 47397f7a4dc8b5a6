import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startWith } from '../inbound/support.ts';
import { shared } from '../support/shared.ts';

const sample = (path) => readFileSync(shared(`data/inbound/${path}.json`), 'utf8');

const DISK = 'DISK at 99% on machine prod-datapipe03.example.com';
const FROM_ALERTMANAGER = '[FIRING:2] DiskRunningFull (sda1 critical db)';
const SENTRY_ISSUE = 'Error #1: This is a test error!';

/** Folder, type, then each sample in the order sent, with every group as it should be afterwards. */
const stories = [
  [
    'alertmanager-webhook',
    'alertmanager',
    {
      firing: 'firing critical DiskRunningFull',
      mixed: 'firing critical DiskRunningFull',
      resolved: 'resolved critical DiskRunningFull',
    },
  ],
  ['alertmanager-webhook', 'alertmanager', { 'firing-old-no-fingerprint': 'firing critical thing_dead' }],
  ['grafana', 'grafana_alerting', { firing: 'firing warning Test alert', resolved: 'resolved warning Test alert' }],
  ['grafana', 'grafana', { firing: 'firing warning Test alert', resolved: 'resolved warning Test alert' }],
  ['grafana', 'grafana_alerting', { 'firing-two-alerts': 'firing warning High memory usage, High CPU usage' }],
  ['grafana', 'grafana_alerting', { 'test-v12': 'firing warning TestAlert' }],
  [
    'grafana-legacy',
    'grafana',
    { alerting: 'firing warning [Alerting] CPU alert', ok: 'resolved warning [Alerting] CPU alert' },
  ],
  ['grafana-legacy', 'grafana', { 'alerting-v6': 'firing warning [Alerting] TEST -> Battery Voltage alert' }],
  ['pagerduty', 'pagerduty', { trigger: `firing critical ${DISK}`, resolve: `resolved critical ${DISK}` }],
  [
    'pagerduty',
    'pagerduty',
    {
      'alertmanager-trigger': `firing critical ${FROM_ALERTMANAGER}`,
      'alertmanager-resolve': `resolved critical ${FROM_ALERTMANAGER}`,
    },
  ],
  [
    'opsgenie',
    'opsgenie',
    {
      'alertmanager-create': `firing critical ${FROM_ALERTMANAGER}`,
      'alertmanager-close': `resolved critical ${FROM_ALERTMANAGER}`,
    },
  ],
  ['opsgenie', 'opsgenie', { 'create-all-fields': 'firing critical message' }],
  [
    'firehydrant',
    'firehydrant',
    { 'open-named-level': `firing critical [critical] ${DISK}`, closed: `resolved critical [critical] ${DISK}` },
  ],
  ['firehydrant', 'firehydrant', { open: 'firing warning [P2] [Triggered] [TEST] Test Monitor' }],
  [
    'cloudwatch-sns',
    'amazon_sns',
    {
      'subscription-confirmation': [],
      alarm: 'firing warning bucketbytesAlarm',
      'ok.derived': 'resolved warning bucketbytesAlarm',
    },
  ],
  ['cloudwatch-sns', 'amazon_sns', { 'insufficient-data': 'firing info notificationCountAlarm' }],
  [
    'datadog',
    'datadog',
    {
      'custom-triggered': 'firing critical API latency is high',
      'custom-recovered.derived': 'resolved critical API latency is high',
    },
  ],
  ['datadog', 'datadog', { 'default-triggered': 'firing critical [TEST] Host Cluster Alert' }],
  ['datadog', 'datadog', { 'firehydrant-template-triggered': 'firing warning [TEST] Test Monitor' }],
  [
    'sentry',
    'sentry',
    { 'event_alert-triggered': `firing warning ${SENTRY_ISSUE}`, 'issue-resolved': `resolved warning ${SENTRY_ISSUE}` },
  ],
  [
    'sentry',
    'sentry',
    {
      'metric_alert-critical': 'firing critical metric alert',
      'metric_alert-resolved': 'resolved critical metric alert',
    },
  ],
  [
    'uptime-kuma',
    'uptime_kuma',
    { down: 'firing critical Payments API is down', up: 'resolved critical Payments API is down' },
  ],
  ['uptime-kuma', 'uptime_kuma', { 'down-port-no-url': 'firing warning Port Monitor is down' }],
  ['uptime-kuma', 'uptime_kuma', { 'test.derived': 'firing info My Webhook Testing' }],
];

function pathFor(type, name) {
  if (name === 'alertmanager-close') {
    return `/v2/alerts/${JSON.parse(sample('opsgenie/alertmanager-create')).alias}/close?identifierType=alias`;
  }
  return (
    { pagerduty: '/v2/enqueue', opsgenie: '/v2/alerts', firehydrant: '/v1/process/k' }[type] ??
    `/integrations/v1/${type}/k/`
  );
}

test.each(stories)('%s to %s: %j', async (folder, type, steps) => {
  const { routing_key: key = 'k' } = JSON.parse(sample(`${folder}/${Object.keys(steps)[0]}`));
  const t = await startWith(type, { key });
  // The samples' addresses are never fetched.
  t.engine.parts.fetchFromSns = async () => ({ status: 200 });
  for (const [name, expected] of Object.entries(steps)) {
    // Twice, since a sender's retry must find the same group.
    for (let sent = 0; sent < 2; sent++) {
      const { status } = await t.post(pathFor(type, name), sample(`${folder}/${name}`), {
        authorization: 'GenieKey k',
      });
      expect(status, name).toBe(['pagerduty', 'opsgenie', 'firehydrant'].includes(type) ? 202 : 200);
      expect(await t.seen(), name).toEqual([expected].flat());
    }
  }
  expect((await t.group(1)).template_error).toBeNull();
  await t.expectPages('ada console #1');
});

test('every sample is in a story', () => {
  const files = readdirSync(shared('data/inbound'), { recursive: true });
  const samples = files.filter((file) => file.endsWith('.json') && !file.startsWith('alertmanager-api'));
  const told = stories.flatMap(([folder, , steps]) => Object.keys(steps).map((name) => `${folder}/${name}.json`));
  expect(new Set(told)).toEqual(new Set(samples));
});

test("the transposers in FireHydrant's guide run as written", async () => {
  const guide = readFileSync(shared('sources/firehydrant-transposers.txt'), 'utf8');
  const [, first, second] = /^Alertmanager\n(.*)^Datadog\n(.*)^Updated/ms.exec(guide);
  const t = await startWith('firehydrant', { transposers: { first, second } });
  await t.post('/v1/relay/first/k', sample('alertmanager-webhook/firing-old-no-fingerprint'));
  await t.post('/v1/relay/second/k', sample('datadog/firehydrant-template-triggered'));
  expect(await t.seen()).toEqual([
    'firing warning No things for over 10 minutes',
    // This script looks for `level` inside the level, so it always gives 0.
    'firing info [P2] [Triggered] [TEST] Test Monitor',
  ]);
  await t.expectPages('ada console #1', 'ada console #2');
});
