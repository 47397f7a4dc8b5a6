import { expect, test } from 'vitest';
import { startPrometheusIntegration as start } from '../../support/prometheus.ts';

async function inMode(mode, settings = {}) {
  const t = await start();
  await t.apply({ integrations: [{ name: 'scripts', type: 'formatted_webhook', chain: 'ada', ...settings }] });
  await t.call('maintenance.start', { integration: 'scripts', mode, for: '1h' }, 'ben');
  return t;
}

test('maintenance gathers new groups, and what still fires at its end pages', async () => {
  const t = await inMode('maintenance');
  await t.fire('disk');
  await t.fire('load');
  await t.recover('load');
  await t.raise({ instance: 'another integration' });
  await t.expectPages('ada console #4');
  expect(await t.groups()).toMatchObject([
    { title: 'Maintenance of scripts', state: 'silenced', next: { at: t.from('1h'), text: 'maintenance ends' } },
    { state: 'silenced', attached_to: 1 },
    { state: 'resolved' },
    { state: 'firing' },
  ]);
  await t.restart('10m');
  await t.advance('50m');
  await t.expectPages('ada console #2');
  expect(await t.states()).toEqual(['resolved', 'firing', 'resolved', 'firing']);
  expect(await t.call('maintenance.list')).toEqual([]);
});

test('a group that worsens during maintenance stays gathered', async () => {
  const t = await start();
  await t.call('maintenance.start', { integration: 'prom', for: '1h' });
  await t.raise({ severity: 'warning' });
  await t.raise({ severity: 'critical' });
  expect(await t.group(2)).toMatchObject({ severity: 'critical', state: 'silenced', attached_to: 1 });
});

test('resolving the maintenance group ends the mode and resolves what it gathered', async () => {
  const t = await inMode('maintenance');
  await t.fire('disk');
  await t.act('resolve', 1);
  expect(await t.states()).toEqual(['resolved', 'resolved']);
  await t.fire('load');
  await t.expectPages('ada console #3');
});

test('waking the maintenance group ends the mode and lets what it gathered page', async () => {
  const t = await inMode('maintenance');
  await t.fire('disk');
  await t.act('unsilence', 1);
  await t.expectPages('ada console #2');
  expect(await t.states()).toEqual(['resolved', 'firing']);
});

test('resolve_after_quiet does not cut maintenance short', async () => {
  const t = await inMode('maintenance', { resolve_after_quiet: '10m' });
  await t.advance('30m');
  expect(await t.call('maintenance.list')).toMatchObject([{ integration: 'scripts', started_by: 'ben', group: 1 }]);
});

test('in debug mode groups form and nothing pages until it ends; asking again moves the end', async () => {
  const t = await inMode('debug');
  await t.fire('disk');
  await t.fire('load');
  await t.act('acknowledge', 2);
  await t.call('maintenance.start', { integration: 'scripts', mode: 'debug', for: '2h' });
  expect(await t.group(1)).toMatchObject({ state: 'firing', next: { at: t.from('2h'), text: 'debug mode ends' } });
  await t.advance('119m');
  await t.expectPages();
  await t.advance('1m');
  await t.expectPages('ada console #1');
  await t.act('unacknowledge', 2);
  await t.expectPages('ada console #2');
});

test.each(['maintenance', 'debug'])('stopping %s mode can resolve what it kept quiet', async (mode) => {
  const t = await inMode(mode);
  await t.fire('disk');
  await t.call('maintenance.stop', { integration: 'scripts', resolve: true });
  expect(await t.groups('open')).toEqual([]);
  await expect(t.call('maintenance.stop', { integration: 'scripts' })).rejects.toThrow('in neither');
});

test('a mode is refused beside the other, or for too long', async () => {
  const t = await inMode('debug');
  await expect(t.call('maintenance.start', { integration: 'scripts', for: '1h' })).rejects.toThrow('stop that first');
  await expect(t.call('maintenance.start', { integration: 'prom', for: '31d' })).rejects.toThrow('30d');
});

test('group_wait gathers alerts into one page, across a restart', async () => {
  const t = await start({ group_wait: '30s' });
  await t.raise({ instance: 'a' });
  await t.restart('10s');
  await t.raise({ instance: 'b', severity: 'critical' });
  expect((await t.group(1)).next).toEqual({ at: t.from('20s'), text: 'first page' });
  await t.advance('19s');
  await t.expectPages();
  await t.advance('1s');
  await t.expectPages('ada console #1');
  expect((await t.timeline(1)).join('\n')).not.toContain('again');
});

test('group_wait spares the page for an alert that ends within it, and is skipped for an old one', async () => {
  const t = await start({ group_wait: '30s' });
  await t.raise({ instance: 'a' });
  await t.clear({ instance: 'a' });
  await t.advance('1m');
  await t.raise({ alertname: 'Old' });
  await t.expectPages('ada console #2');
});
