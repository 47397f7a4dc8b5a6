import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable, spawnDaemon, tocsin } from '../support/executable.ts';
import { watchFullDisk } from '../support/full-disk.ts';
import { startAlertmanager } from '../support/peers.ts';
import { scratchFolder } from '../support/scratch.ts';
import { shared } from '../support/shared.ts';
import { openTmux } from '../support/terminal-tmux.ts';
import { standIn } from '../support/tocsin.ts';

const patience = { timeout: 60_000 };

test("a Prometheus rule pages through Alertmanager, one key acknowledges it, and the rule's end resolves it", async () => {
  const [home, hook] = [scratchFolder(), await standIn()];
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const applied = await tocsin(home, ['apply', '-f', shared('examples/minimal.yaml')], {
    env: { OPS_HOOK_URL: hook.url },
  });
  expect(applied).toMatchObject({ exitCode: 0 });

  const alertmanager = await startAlertmanager({
    route: {
      receiver: 'tocsin',
      group_by: ['alertname', 'host'],
      group_wait: '0s',
      group_interval: '1s',
      repeat_interval: '1s',
    },
    receivers: [
      {
        name: 'tocsin',
        webhook_configs: [{ url: `${daemon.url}/integrations/v1/alertmanager/example-alertmanager-key/` }],
      },
    ],
  });
  onTestFinished(alertmanager.stop);
  const disk = await watchFullDisk('host="db-1"', { static_configs: [{ targets: [alertmanager.address] }] });

  const screen = openTmux([process.execPath, executable], {
    width: 120,
    env: environmentFor(home, { TOCSIN_USER: 'ada' }),
  });
  await screen.sees(/firing +critical +DiskFull \(db-1\)/, patience.timeout);
  await screen.sees('97% full');
  const group = () => daemon.client.call('groups.show', { number: 1 });
  await expect.poll(() => hook.requests.length, patience).toBe(1);
  expect((await group()).next.at).not.toBeNull();

  await screen.press('a');
  await screen.sees(/acked +critical +DiskFull/);
  await expect.poll(group, patience).toMatchObject({ acknowledged_by: 'ada', next: { at: null, text: 'with ada' } });
  // Alertmanager's repeats must neither page again nor count as more alerts.
  await expect.poll(async () => (await group()).arrivals.length, patience).toBeGreaterThan(2);

  disk.empty();
  await expect.poll(group, patience).toMatchObject({ state: 'resolved', alerts_count: 1 });
  await screen.lacks(/acked +critical/);
  await expect.poll(() => hook.requests.length, patience).toBe(3);
  expect(await daemon.kill('SIGTERM')).toBe(0);
  expect(hook.requests.map(({ json }) => json.type)).toEqual(
    ['firing', 'acknowledged', 'resolved'].map((state) => `alert_group.${state}`),
  );
});
