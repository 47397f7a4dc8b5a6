import { expect, test } from 'vitest';
import { replayText } from '../../../src/contract/insight/text.ts';
import { engineParts } from '../../../src/daemon/parts.ts';
import { receive } from '../../../src/engine/alerts/ingest.ts';
import { replay } from '../../../src/engine/insight/replay/replay.ts';
import { consoleAttached, consoleUsed } from '../../../src/engine/people/presence.ts';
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

const prometheus = { name: 'am', type: 'alertmanager', key: 'am', chain: 'main' };

test('names each alert that is lost: one routed away from its group, and one that would join an answered group', async () => {
  const t = await start([notify('ada')], { integrations: [prometheus] });
  const fire = (groupKey, instance) =>
    t.post('/integrations/v1/alertmanager/am/', {
      groupKey,
      alerts: [{ status: 'firing', fingerprint: instance, labels: { alertname: groupKey, instance } }],
    });
  for (const instance of ['db-1', 'db-2', 'db-3', 'db-2']) await fire('DiskFull', instance);
  await t.advance('1m');
  await t.ack(1);
  await t.advance('1h');
  await fire('HighLoad', 'web-1');
  await t.expectPages('ada sms #1', 'ada sms #2');
  const tried = async (more) =>
    (await replay(t.client, parts, { since: '1d', config: { integrations: [{ ...prometheus, ...more }] } })).report;

  const routed = await tried({ routes: [{ match: 'instance=~"db-2|db-3"' }] });
  expect(routed.lost.map(({ number, labels }) => `#${number} ${labels.instance}`)).toEqual(['#1 db-2', '#1 db-3']);
  expect(replayText(routed)).toMatch(
    /2 alerts paged .*\n.*#1 .*\n +· instance=db-2\n +· instance=db-3\n +now: its route/,
  );
  expect((await tried({ templates: { grouping_id: 'all' } })).lost).toMatchObject([
    { number: 2, labels: { instance: 'web-1' }, why: 'it would join #1, which was already acknowledged' },
  ]);
});

test('knows who was at a console at a time when nothing paged them', async () => {
  const users = [people[0], { ...people[1], notify: { default: ['console'] } }];
  const t = await start([notify('ada')], { users });
  await t.advance('1m');
  await t.engine.change('ben', (change) => consoleAttached(change, 'one').then(() => consoleUsed(change)));
  await t.advance('10s');
  await t.fire('while ben watched');
  await t.advance('1m');
  await t.fire('after ben left');
  await t.expectPages('ada sms #1', 'ada sms #2');
  const config = { chains: [{ name: 'main', steps: [notify('ben')] }] };
  const { report, pages } = await replay(t.client, parts, { since: '1d', config });
  expect(pages.replayed).toMatchObject([{ group: 1, person: 'ben', channel: 'console', unseen: false }]);
  expect(report.lost).toMatchObject([{ title: 'after ben left' }]);
});

test('a message that an acknowledgment caught in the queue is not sent in the replay either', async () => {
  const t = await start([notify('ada')]);
  await t.advance('1m');
  await t.engine.jobs.stop(0);
  await receive(t.engine, scripts, [{ title: 'disk' }]);
  t.clock.set(t.clock.now() + 2000);
  await t.engine.call('groups.acknowledge', { numbers: [1] }, { name: 'ben', role: 'admin' });
  t.engine.jobs.start();
  await t.advance('1m');
  const { report } = await replay(t.client, parts, { since: '1d' });
  expect(report).toMatchObject({ same: true, replayed: { groups: 1, pages: 0 } });
  expect(report.missing).toEqual(['The log goes back only 2m 2s, so this starts there.']);
});
