import { expect, test } from 'vitest';
import { startPrometheusIntegration as start } from '../../support/prometheus.ts';

const [a, b] = [{ instance: 'a' }, { instance: 'b' }];

test('a silenced alert pages nobody, says why and until when, and pages when the silence ends', async () => {
  const t = await start();
  const { id } = await t.mute('instance="a"', { for: '1h', comment: 'new disk' });
  const short = id.slice(0, 8);
  await t.raise(a);
  await t.expectPages();
  expect(await t.group(1)).toMatchObject({
    state: 'silenced',
    muted_by: [{ kind: 'silence', id, by: 'ben' }],
    next: { at: '2026-01-05T11:00:00.000Z', text: `silence ${short} ends` },
  });
  expect(await t.timeline(1)).toContain(`silenced for 1h: muted by silence ${short} (ben: new disk)`);
  await t.advance('59m59s');
  await t.expectPages();
  await t.advance('1s');
  await t.expectPages('ada console #1');
  expect(await t.timeline(1)).toContain(`silence ended: DiskFull a is not muted by ${short} or anything else`);
});

test('a group is muted only while every firing alert in it is', async () => {
  const t = await start();
  await t.mute('instance="a"');
  await t.raise(a);
  await t.raise(b);
  await t.expectPages('ada console #1');
  await t.clear(b);
  expect(await t.states()).toEqual(['silenced']);
  await t.clear(a);
  await t.advance('2h');
  expect(await t.states()).toEqual(['resolved']);
});

test('an unmuted alert is heard though a muted one joins after it', async () => {
  const t = await start();
  await t.mute('instance=~"a|c"');
  await t.raise(a);
  await t.raise(b, { instance: 'c' });
  await t.expectPages('ada console #1');
});

test('a new silence stops a chain, and expiring it pages at once', async () => {
  const steps = [{ notify: { users: ['ada'] } }, { wait: '5m' }, { notify: { users: ['ben'] } }];
  const t = await start({}, { chains: [{ name: 'ada', steps }] });
  await t.raise(a);
  await t.expectPages('ada console #1');
  const silence = await t.mute('alertname="DiskFull"');
  expect(silence.groups).toEqual([1]);
  await t.advance('30m');
  await t.expectPages();
  await t.unmute({ id: silence.id.slice(0, 8) });
  await t.expectPages('ada console #1');
});

test('an acknowledgment outlives a silence, whether made before it or during it', async () => {
  const t = await start();
  await t.raise(a);
  await t.act('acknowledge', 1);
  await t.mute('instance="a"');
  await t.raise({ ...a, alertname: 'Other' });
  await t.act('acknowledge', 2);
  await t.advance('2h');
  expect((await t.groups()).map((group) => group.acknowledged_by)).toEqual(['ada', 'ada']);
  await t.expectPages('ada console #1');
});

test('an acknowledgment that times out during a silence pages when the silence ends', async () => {
  const t = await start({ ack_timeout: '10m' });
  await t.raise(a);
  await t.act('acknowledge', 1);
  await t.mute('instance="a"');
  await t.advance('59m');
  await t.expectPages('ada console #1');
  await t.advance('1m');
  await t.expectPages('ada console #1');
});

test("a person's own silence of a group is not ended by a matcher's", async () => {
  const t = await start();
  const silence = await t.mute('instance="a"');
  await t.raise(a);
  await t.act('silence', 1, { for: '3h' });
  await t.unmute(silence);
  await t.advance('2h');
  await t.expectPages();
  await t.advance('1h');
  await t.expectPages('ada console #1');
});

test('waking or escalating a muted group names the silence to end', async () => {
  const t = await start();
  const { id } = await t.mute('instance="a"');
  await t.raise(a);
  expect((await t.act('unsilence', 1)).reason).toContain(`tocsin silences expire ${id.slice(0, 8)}`);
  expect(await t.act('escalate', 1)).toMatchObject({ changed: false, reason: expect.stringContaining('mutes it') });
});

test('a rise in severity pages once if the new alert is not muted, and not at all if it is', async () => {
  const t = await start();
  await t.mute('instance="a"');
  await t.raise({ ...a, severity: 'info' });
  await t.raise({ ...a, severity: 'warning' });
  await t.expectPages();
  await t.raise({ ...b, severity: 'critical' });
  await t.expectPages('ada console #1');
});

test('one silence hands over to another with no page between them', async () => {
  const t = await start();
  await t.mute('instance="a"');
  const later = await t.mute('alertname="DiskFull"', { from: '2026-01-05T11:00:00Z', for: '1h' });
  expect(later.state).toBe('pending');
  await t.raise(a);
  await t.advance('90m');
  await t.expectPages();
  expect((await t.timeline(1)).at(-1)).toBe(`stays silenced for 1h: muted by silence ${later.id.slice(0, 8)} (ben)`);
  await t.call('silences.update', { id: later.id, for: '2h' });
  await t.advance('119m');
  await t.expectPages();
  await t.advance('1m');
  await t.expectPages('ada console #1');
});

test('a recurring silence follows its zone across a clock change', async () => {
  const t = await start();
  await t.advanceTo('2026-03-28T12:00:00Z');
  await t.mute('instance="a"', { windows: ['sat-sun 09:00-17:00'], timezone: 'Europe/Berlin' });
  await t.raise(a);
  await t.advanceTo('2026-03-28T15:59:00Z');
  await t.expectPages();
  await t.advanceTo('2026-03-28T16:00:00Z');
  await t.expectPages('ada console #1');
  expect(await t.call('silences.list')).toMatchObject([
    { state: 'pending', from: '2026-03-29T07:00:00.000Z', until: '2026-03-29T15:00:00.000Z', ends_at: null },
  ]);
  await t.advanceTo('2026-03-29T07:00:00Z');
  expect(await t.states()).toEqual(['silenced']);
});

test('a silence that ran out while the daemon was away pages when it is back, and is forgotten later', async () => {
  const t = await start();
  await t.mute('instance="a"');
  await t.raise(a);
  await t.restart('3h');
  await t.expectPages('ada console #1');
  expect(await t.call('silences.list', { all: true })).toMatchObject([{ state: 'expired' }]);
  await t.advance('5d');
  expect(await t.call('silences.list', { all: true })).toEqual([]);
});

test('a muted group does not hide one that is attached to it', async () => {
  const t = await start();
  await t.mute('instance="a"');
  await t.raise(a, { ...b, alertname: 'Other' });
  await t.expectPages('ada console #2');
  await t.act('attach', 2, { to: 1 });
  await t.expectPages('ada console #1');
  await t.clear({ ...b, alertname: 'Other' });
  expect(await t.states()).toEqual(['silenced', 'resolved']);
});

test('alerts with no labels are matched by title, a silence can keep to one integration, and none stops a direct page', async () => {
  const t = await start();
  await t.mute('alertname=~".+"', { for: '1h', integration: 'scripts' });
  await t.fire('backup failed');
  await t.raise(a);
  await t.expectPages('ada console #2');
  await t.mute('alertname=~".+"');
  await t.call('pages.send', { title: 'help', chain: 'ben' });
  await t.expectPages('ben console #3');
});

test('a direct page is not counted among what a silence would match', async () => {
  const t = await start();
  await t.call('pages.send', { title: 'help', chain: 'ben' });
  await t.expectPages('ben console #1');
  expect(await t.call('silences.preview', { match: 'alertname=~".+"' })).toMatchObject({ alerts: 0, groups: 0 });
});

test('a preview counts whole groups apart from those that would go on paging', async () => {
  const t = await start();
  await t.raise(a, b, { ...a, alertname: 'Other' });
  await t.expectPages('ada console #1', 'ada console #2');
  expect(await t.call('silences.preview', { match: 'instance="a"' })).toMatchObject({
    alerts: 2,
    groups: 1,
    partly: 1,
    sample: [
      { number: 2, matched: 1, firing: 1 },
      { number: 1, matched: 1, firing: 2 },
    ],
  });
});

test('bad silences are refused with the fix', async () => {
  const t = await start();
  await expect(t.mute('')).rejects.toThrow('must not match the empty string');
  await expect(t.mute('a=~".*"')).rejects.toThrow('must not match the empty string');
  await expect(t.mute('a=~"("')).rejects.toThrow('not an RE2 pattern');
  await expect(t.mute('a="b"', {})).rejects.toThrow('needs an end');
  await expect(t.mute('a="b"', { to: '2026-01-01T00:00' })).rejects.toThrow('in the past');
  await expect(t.mute('a="b"', { for: '1h', windows: ['sun 01:00-02:00'] })).rejects.toThrow('None of its windows');
  await expect(t.mute('a="b"', { for: '1h', integration: 'prum' })).rejects.toThrow('"prom"');
  await expect(t.unmute({ id: 'ffff' })).rejects.toThrow('There is no silence');
  expect(await t.call('silences.list', { all: true })).toEqual([]);
});
