import { expect, test } from 'vitest';
import { tocsin } from '../support/executable.ts';
import { startPrometheusIntegration as start } from '../support/prometheus.ts';

test('silences are tried, added, listed and expired from the command line', async () => {
  const t = await start();
  const run = (...args) => tocsin(t.home, args, { env: { TZ: 'Europe/Berlin' } });
  await t.raise({ instance: 'db-1' });
  const matchers = ['alertname=DiskFull', 'instance=~db-.*'];
  expect((await run('silences', 'add', ...matchers, '--dry-run')).stdout).toContain('1 firing alert: all of 1 group');
  const { json } = await run('silences', 'add', ...matchers, '--to', '18:00', '-m', 'new disk', '--json');
  expect(json).toMatchObject({ ends_at: '2026-01-05T17:00:00.000Z', groups: [1] });
  expect((await run('silences')).stdout).toMatch(
    /active .*instance=~"db-\.\*" +all +until .*18:00 +#1 +owner +new disk/,
  );
  expect(await run('silences', 'expire', json.id.slice(0, 8))).toMatchObject({ exitCode: 0 });
  await t.expectPages('ada console #1', 'ada console #1');
  expect(await run('silences', 'add', 'a=b')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('needs an end'),
  });
  expect((await run('silences', 'add', 'a=b', '--for', '1h', '--note', 'x'.repeat(3001))).stderr).toMatch(
    /^tocsin: --note: /,
  );
});

test('maintenance is started and stopped from the command line', async () => {
  const t = await start();
  expect((await tocsin(t.home, ['maintenance', 'start', 'prom', '--for', '1h'])).stdout).toContain('attached to #1');
  await t.raise({});
  expect((await tocsin(t.home, ['maintenance', 'stop', 'prom', '--resolve'])).stdout).toContain('are resolved');
  expect(await t.states()).toEqual(['resolved', 'resolved']);
});
