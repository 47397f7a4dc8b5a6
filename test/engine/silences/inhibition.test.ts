import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startPrometheusIntegration as start } from '../../support/prometheus.ts';

const rule = { name: 'site-down', source: 'alertname="SiteDown"', target: 'alertname=~".+"', equal: ['site'] };
const down = { alertname: 'SiteDown', site: 'eu' };
const disk = { site: 'eu' };
const bySite = { group_by: ['alertname', 'site'] };

test('an alert is muted while its source fires, and pages when that recovers', async () => {
  const t = await start(bySite, { inhibitions: [rule] });
  await t.raise(disk, { site: 'us' }, down);
  await t.expectPages('ada console #2', 'ada console #3');
  expect((await t.group(1)).next).toEqual({ at: null, text: 'inhibited by #3' });
  expect(await t.timeline(1)).toContain('silenced: muted by #3 (inhibition site-down)');
  await t.act('acknowledge', 3);
  await t.expectPages();
  await t.clear(down);
  await t.expectPages('ada console #1');
});

test('a source that comes within group_wait spares the page; one that expires lets it go', async () => {
  const t = await start({ ...bySite, group_wait: '30s' }, { inhibitions: [rule] });
  await t.raise(disk);
  await t.advance('10s');
  await t.postAlerts({ labels: down });
  await t.advance('4m');
  await t.expectPages('ada console #2');
  await t.advance('1m');
  await t.expectPages('ada console #1');
});

test('a source that a person resolves inhibits no more, and does again if reopened', async () => {
  const t = await start(bySite, { inhibitions: [rule] });
  await t.raise(down, disk);
  await t.act('resolve', 1);
  await t.expectPages('ada console #1', 'ada console #2');
  await t.act('unresolve', 1);
  await t.expectPages('ada console #1');
  expect(await t.states()).toEqual(['firing', 'silenced']);
});

test('a second source takes over from the first', async () => {
  const t = await start(bySite, { inhibitions: [rule] });
  await t.raise({ ...down, probe: '1' }, { ...down, probe: '2' }, disk);
  await t.clear({ ...down, probe: '1' });
  await t.expectPages('ada console #1');
  await t.clear({ ...down, probe: '2' });
  await t.expectPages('ada console #2');
});

test('rules apply to alerts already firing, across senders, and stop when deleted', async () => {
  const t = await start();
  await t.raise(down);
  await t.fire('backup failed');
  await t.expectPages('ada console #1', 'ada console #2');
  await t.apply({ inhibitions: [{ ...rule, equal: [], integrations: ['prom'] }] });
  expect(await t.states()).toEqual(['firing', 'firing']);
  await t.apply({ inhibitions: [{ ...rule, equal: [] }] });
  expect(await t.states()).toEqual(['firing', 'silenced']);
  await t.call('config.delete', { kind: 'inhibitions', name: rule.name });
  await t.expectPages('ada console #2');
});

test('a ring of rules does not mute all its alerts', async () => {
  const ring = ['A', 'B', 'C'];
  const inhibitions = ring.map((name, at) => ({
    name,
    source: `alertname="${name}"`,
    target: `alertname="${ring[(at + 1) % 3]}"`,
  }));
  const t = await start({}, { inhibitions });
  await t.raise({ alertname: 'A' }, { alertname: 'B' });
  await t.expectPages('ada console #1');
  await t.raise({ alertname: 'C' });
  await t.expectPages('ada console #2', 'ada console #3');
});

test('a rule with an empty or unreadable side is refused', async () => {
  const t = await start();
  await expect(t.apply({ inhibitions: [{ ...rule, target: '{}' }] })).rejects.toThrow('at least one matcher');
  await expect(t.apply({ inhibitions: [{ ...rule, source: 'down' }] })).rejects.toThrow('cannot read the matcher');
});

test('after any sequence, a group is muted exactly when all its firing alerts are, and pages on leaving that', async () => {
  const t = await start(bySite, { inhibitions: [rule] });
  const alert = fc.record({
    alertname: fc.constantFrom('SiteDown', 'DiskFull'),
    site: fc.constantFrom('eu', 'us'),
    instance: fc.constantFrom('a', 'b'),
  });
  const step = fc.oneof(
    { weight: 3, arbitrary: fc.record({ raise: fc.uniqueArray(alert, { selector: JSON.stringify, maxLength: 2 }) }) },
    { weight: 3, arbitrary: fc.record({ clear: alert }) },
    fc.record({ mute: fc.constantFrom(['instance', 'a'], ['instance', 'b'], ['site', 'eu']) }),
    { weight: 2, arbitrary: fc.constant({ wait: true }) },
  );
  const firing = new Map();
  const silences = [];
  let before = new Map();
  const muted = (labels) =>
    silences.some(({ name, value, until }) => until > t.clock.now() && labels[name] === value) ||
    (labels.alertname !== 'SiteDown' &&
      [...firing.values()].some(({ alertname, site }) => alertname === 'SiteDown' && site === labels.site));

  for (const { raise, clear, mute } of fc.sample(step, { seed: 7, numRuns: 120 })) {
    await t.advance(raise || clear || mute ? '3m' : '20m');
    // Pages from silences that ended meanwhile are judged apart from those of the step.
    await check();
    if (raise) await t.postAlerts(...raise.map((labels) => ({ labels, endsAt: t.from('30d') })));
    for (const labels of raise ?? []) firing.set(JSON.stringify(labels), labels);
    if (clear) await t.clear(clear);
    firing.delete(JSON.stringify(clear));
    if (mute) {
      await t.mute(`${mute[0]}="${mute[1]}"`, { for: '30m' });
      silences.push({ name: mute[0], value: mute[1], until: t.clock.now() + 30 * 60_000 });
    }
    await check();
  }

  async function check() {
    const expected = {};
    for (const labels of firing.values()) {
      const title = `${labels.alertname} (${labels.site})`;
      expected[title] = expected[title] === 'firing' || !muted(labels) ? 'firing' : 'silenced';
    }
    const groups = await t.groups('open');
    expect(Object.fromEntries(groups.map(({ title, state }) => [title, state]))).toEqual(expected);
    const woken = groups.filter(({ number, state }) => state === 'firing' && before.get(number) !== 'firing');
    await t.expectPages(...woken.map(({ number }) => `ada console #${number}`));
    before = new Map(groups.map(({ number, state }) => [number, state]));
  }
});
