import { expect, onTestFinished, test, vi } from 'vitest';
import { spawnDaemon } from '../support/executable.ts';
import { startAlertmanager } from '../support/peers.ts';
import { freePort } from '../support/ports.ts';
import { scratchFolder } from '../support/scratch.ts';

const PATIENT = { timeout: 60_000, interval: 250 };

test("Alertmanager's pagerduty, opsgenie and email receivers, and a throttled webhook, open and close groups", async () => {
  const daemon = await spawnDaemon(scratchFolder());
  onTestFinished(() => daemon.kill());
  const smarthost = `127.0.0.1:${await freePort()}`;
  const integrations = [
    ...['pagerduty', 'opsgenie', 'inbound_email'].map((type) => ({ name: type, type, key: `${type}-key` })),
    { name: 'throttled', type: 'alertmanager', key: 'hook-key', rate_limit: { requests: 1, per: '2s' } },
  ];
  await daemon.client.call('config.apply', {
    config: { settings: { inbound_email: { listen: smarthost } }, integrations },
  });

  const hook = `${daemon.url}/integrations/v1/alertmanager/hook-key/`;
  const alertmanager = await startAlertmanager({
    route: { receiver: 'all', group_by: ['alertname'], group_wait: '200ms', group_interval: '1s' },
    receivers: [
      {
        name: 'all',
        pagerduty_configs: [{ routing_key: 'pagerduty-key', url: `${daemon.url}/v2/enqueue` }],
        opsgenie_configs: [{ api_key: 'opsgenie-key', api_url: `${daemon.url}/`, update_alerts: true }],
        email_configs: [
          {
            to: 'inbound_email-key@tocsin.test',
            from: 'am@example.test',
            smarthost,
            require_tls: false,
            send_resolved: true,
          },
        ],
        webhook_configs: [{ url: hook }],
      },
    ],
  });
  onTestFinished(alertmanager.stop);

  const startsAt = new Date(Date.now() - 1000).toISOString();
  const post = async (instances, endsAt) => {
    const alerts = instances.map((instance) => ({
      labels: { alertname: 'DiskFull', severity: 'critical', instance },
      startsAt,
      endsAt,
    }));
    const options = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(alerts) };
    expect((await fetch(`${alertmanager.url}/api/v2/alerts`, options)).status).toBe(200);
  };
  const groups = async () => (await daemon.client.call('groups.list', { state: 'all' })).groups;
  const all = (state, more = () => {}) =>
    vi.waitFor(async () => {
      const now = await groups();
      expect(now.map((group) => `${group.integration} ${group.state} ${group.severity}`).sort()).toEqual(
        integrations.map(({ name }) => `${name} ${state} critical`).sort(),
      );
      for (const group of now) more(group);
    }, PATIENT);

  // Spends the webhook's allowance, so that Alertmanager's first message meets the limit.
  await fetch(hook);
  await post(['db-1', 'db-2']);
  await all('firing', ({ title }) => expect(title).toContain('DiskFull'));

  // One of two recovers: each receiver says so, and the group stays open.
  await post(['db-1'], new Date().toISOString());
  await all('firing', (group) =>
    expect(group.integration === 'throttled' ? group.firing_count === 1 : group.alerts_count > 1).toBe(true),
  );

  await post(['db-2'], new Date().toISOString());
  await all('resolved');
  const listed = await daemon.client.call('integrations.list', {});
  expect(listed.flatMap(({ last_error }) => last_error?.text ?? [])).toEqual([
    expect.stringMatching(/throttled is over its limit/),
  ]);
  expect(alertmanager.log()).not.toContain('unrecoverable');
});
