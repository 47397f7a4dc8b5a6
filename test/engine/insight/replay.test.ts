import { expect, test } from 'vitest';
import { engineParts } from '../../../src/daemon/parts.ts';
import { replay } from '../../../src/engine/insight/replay/replay.ts';
import { scripts, standIn } from '../../support/tocsin.ts';
import { notify, people, send, start, wait } from '../escalation/team.ts';

const parts = engineParts('');

async function twoAlerts() {
  const t = await start([notify('ada')], { at: '2026-01-05T23:00:00Z' });
  await t.advance('1m');
  await t.fire('disk', { labels: { team: 'db' } });
  await t.fire('web', { labels: { team: 'web' } });
  await t.advance('1m');
  await t.ack(2);
  await t.advance('1h');
  await t.expectPages('ada sms #1', 'ada sms #2');
  return { t, tried: async (config, more) => (await replay(t.client, parts, { since: '1d', config, ...more })).report };
}

test('tells an alert that would reach nobody from one that would page later, and changes nothing', async () => {
  const { t, tried } = await twoAlerts();
  const [counters, sent] = [{ ...t.engine.store.counters }, t.phone.requests.length];
  const report = await tried({
    chains: [{ name: 'main', steps: [wait('5m'), notify('ben')] }],
    integrations: [{ ...scripts, chain: 'main', routes: [{ match: 'team="db"' }] }],
  });
  expect(report.lost).toMatchObject([{ number: 1, title: 'disk', paged: ['ada'], why: 'its route has no chain' }]);
  expect(report.later).toMatchObject([
    { number: 2, why: 'its first message would go 4m after it was acknowledged by ada' },
  ]);
  expect([t.engine.store.counters, t.phone.requests.length]).toEqual([counters, sent]);
  expect((await tried({ integrations: [] }, { prune: true })).lost.map(({ why }) => why)).toEqual(
    Array(2).fill('there is no integration scripts, so it would be refused'),
  );
});

test("counts night pages on each person's own clock", async () => {
  const { tried } = await twoAlerts();
  const report = await tried({
    users: [{ ...people[1], timezone: 'America/New_York' }],
    chains: [{ name: 'main', steps: [notify('ben')] }],
  });
  expect(report).toMatchObject({ same: false, lost_count: 0 });
  expect(report.people).toEqual([
    { name: 'ada', actual: { pages: 2, night: 2 }, replayed: { pages: 0, night: 0 } },
    { name: 'ben', actual: { pages: 0, night: 0 }, replayed: { pages: 2, night: 0 } },
  ]);
});

test('with no candidate, follows the config and an outage from a start in the middle of a round robin', async () => {
  const t = await start([{ notify: { round_robin: ['ada', 'ben', 'cho'] } }, wait('5m'), send('hook')]);
  await t.fire('before');
  await t.ack();
  await t.call('silences.create', { match: 'team="db"', for: '1d' });
  await t.advance('1h');
  await t.fire('before');
  await t.fire('muted', { labels: { team: 'db' } });
  await t.fire('after');
  await t.restart('10m');
  await t.apply({ chains: [{ name: 'main', steps: [notify('ada')] }] });
  await t.fire('last');
  await t.expectPages('ada sms #1', 'ben sms #3', 'hook #3', 'ada sms #4');
  const { report, pages } = await replay(t.client, parts, { since: '30m' });
  expect(pages.replayed).toEqual(pages.actual);
  expect(pages.actual).toHaveLength(3);
  expect(report.missing).toEqual([
    expect.stringContaining('1 group that opened before'),
    expect.stringContaining('for 10m'),
  ]);
});

test('says that history is past retention, keeps secrets to itself, and can be cancelled', async () => {
  const { t, tried } = await twoAlerts();
  expect(JSON.stringify(await t.call('history.begin', { since: '1d', config: {} }))).not.toMatch(
    /scripts-key|:"token"/,
  );
  const cancel = new AbortController();
  await expect(
    replay(t.client, parts, { since: '1d' }, { signal: cancel.signal, progress: () => cancel.abort() }),
  ).rejects.toThrow(/abort/i);
  await t.apply({ settings: { retention: '1d' } });
  await t.advance('2d');
  expect((await tried(undefined, { since: '7d' })).missing[0]).toContain('is past settings.retention');
});

test("a chain's webhook is answered from the record, and not called again", async () => {
  const peer = await standIn();
  const t = await start([{ webhook: 'bridge' }], {
    webhooks: [{ name: 'bridge', url: peer.url, trigger: 'escalation' }],
    settings: { last_resort: 'backup' },
  });
  await t.advance('1m');
  await t.fire('taken');
  peer.next({ status: 404 });
  await t.fire('refused');
  await t.advance('1h');
  await t.expectPages('backup #2');
  const { report, pages } = await replay(t.client, parts, { since: '1d' });
  expect(pages.replayed.map(({ destination, group }) => `${destination} #${group}`)).toEqual([
    'bridge #1',
    'backup #2',
  ]);
  expect([report.same, peer.requests.length]).toEqual([true, 2]);
  expect((await t.call('groups.why', { number: 1 })).answer).toBe('It paged webhook bridge.');
});
