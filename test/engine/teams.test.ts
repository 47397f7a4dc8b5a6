import { expect, test } from 'vitest';
import { operations } from '../../src/contract/operations.ts';
import { ownerOf } from '../../src/outbound/acting.ts';
import { startOnCall } from '../support/oncall-api.ts';
import { scripts, standIn } from '../support/tocsin.ts';

/** Group 1 is open to all, and group 2 is the vault team's. Ben, an editor, is not in that team; cho is. */
async function start() {
  const team = 'vault';
  const layers = [{ rotate: ['cho'] }];
  const all = await startOnCall({
    teams: [{ name: team, members: ['cho'], restricted: true }],
    schedules: [{ name: 'secret-rota', team, layers }],
    chains: [{ name: 'secret-chain', team, steps: [{ notify: { schedule: 'secret-rota' } }] }],
    services: [{ name: 'secret-service', team }],
    webhooks: [{ name: 'secret-hook', team, trigger: 'escalation', url: 'http://127.0.0.1:9/' }],
    integrations: [
      scripts,
      { name: 'secret-source', type: 'formatted_webhook', key: 'k', team, chain: 'secret-chain' },
      { name: 'secret-cron', type: 'healthchecks', team, checks: [{ name: 'secret-check', every: '1d' }] },
    ],
  });
  const { t } = all;
  await t.fire('open');
  await t.call('pulses.ping', { name: 'secret-check' });
  await t.post('/integrations/v1/formatted_webhook/k/', { alert_uid: 'x', title: 'secret-title' });
  await t.expectPages('cho console #2');
  await t.call('groups.note', { numbers: [2], text: 'secret-note' }, 'cho');
  await t.call('overrides.create', { schedule: 'secret-rota', users: ['cho'], for: '1h' });
  await t.call('silences.create', { match: 'a="secret-value"', integration: 'secret-source', for: '1h' });
  return all;
}

test('no listing on any face names what a restricted team owns', async () => {
  const { t, as } = await start();
  const native = Object.entries(operations).filter(([, { reads, input }]) => reads && input.safeParse({}).success);
  const paths = [
    ...native.map(([name]) => `tocsin/v1/${name.replace('.', '/')}`),
    'tocsin/v1/silences/preview?match=severity="warning"',
    ...['integrations', 'escalation_chains', 'schedules', 'webhooks', 'alert_groups', 'alerts', 'resolution_notes'].map(
      (path) => `v1/${path}`,
    ),
    ...['alerts', 'alerts/groups', 'silences', 'receivers', 'status'].map((path) => `v2/${path}`),
  ];
  const naming = async (user) => {
    const found = [];
    for (const path of paths) {
      const { text } = await t.request('GET', `/api/${path}`, undefined, { authorization: as[user].token });
      if (text.includes('secret-')) found.push(path);
    }
    return found;
  };
  expect(await naming('ben')).toEqual([]);
  expect((await naming('cho')).length).toBeGreaterThan(20);
  for (const path of ['escalation_policies', 'on_call_shifts']) expect(await as.ben.list(path)).toEqual([]);
  expect(await t.call('groups.count', {}, 'ben')).toMatchObject({ firing: 1 });
});

test('an outsider changes none of it, until they are paged for a group', async () => {
  const { t, api, as, ids } = await start();
  const [{ id: silence }] = await t.call('silences.list');
  const attempts = [
    ['groups.acknowledge', { numbers: [1, 2] }],
    ['groups.attach', { numbers: [1], to: 2 }],
    ['groups.erase', { number: 2 }],
    ['overrides.create', { schedule: 'secret-rota', for: '1h' }],
    ['overrides.delete', { id: 1 }],
    ['integrations.ping', { name: 'secret-source' }],
    ['maintenance.start', { integration: 'secret-source', for: '1h' }],
    ['pulses.pause', { name: 'secret-check' }],
    ['pages.send', { chain: 'secret-chain', title: 'x' }],
    ['silences.expire', { ids: [silence] }],
  ];
  const before = t.engine.store.counters.event;
  for (const [name, input] of attempts) await expect(t.call(name, input, 'ben'), name).rejects.toThrow('There is no');
  await expect(t.call('schedules.oncall', { schedule: 'secret-rot' }, 'ben')).rejects.toThrow(/"secret-rot"\.$/);
  await expect(t.call('silences.create', { match: 'a="b"', for: '1h' }, 'ben')).rejects.toThrow('restricted');
  const everywhere = { matchers: [{ name: 'a', value: 'b', isRegex: false }], createdBy: 'x', comment: 'x' };
  const times = { startsAt: '2026-01-05T10:00:00Z', endsAt: '2026-01-05T11:00:00Z' };
  expect((await t.post('/api/v2/silences', { ...everywhere, ...times }, { authorization: as.ben.token })).status).toBe(
    403,
  );
  const [group] = await api.list('alert_groups');
  expect((await as.ben.send('POST', `alert_groups/${group.id}/resolve`)).status).toBe(404);
  expect((await as.ben.send('DELETE', `schedules/${ids['secret-rota']}`)).status).toBe(404);
  expect((await as.ben.send('POST', 'schedules', { name: 'mine', team_id: ids.vault })).status).toBe(400);
  const byPhone = await ownerOf(t.engine, { contact: 'phone', id: '+15555550102' });
  await expect(t.engine.call('groups.acknowledge', { numbers: [2] }, byPhone)).rejects.toThrow('no alert group #2');
  expect(t.engine.store.counters.event).toBe(before);

  await t.call('groups.add_responders', { number: 2, to: [{ kind: 'user', name: 'ben' }] }, 'cho');
  await t.expectPages('ben console #2');
  expect(await t.engine.call('groups.acknowledge', { numbers: [2] }, byPhone)).toMatchObject([{ changed: true }]);
});

test('the stream leaves it out too', async () => {
  const { t, as } = await start();
  const firstFrame = async (user) => {
    const response = await fetch(`${t.url}/api/tocsin/v1/stream?after=0`, {
      headers: { authorization: as[user].token },
    });
    let text = '';
    for await (const chunk of response.body) {
      text += Buffer.from(chunk);
      if (text.includes('\n\n')) break;
    }
    return JSON.parse(/^data: (.*)$/m.exec(text)[1]);
  };
  const frame = await firstFrame('ben');
  expect(JSON.stringify(frame).match(/.{0,200}secret-.{0,100}/)).toBeNull();
  expect(frame).toMatchObject({ counts: { firing: 1 }, groups: [{ number: 1 }] });
  expect((await firstFrame('cho')).groups).toHaveLength(2);
});

test("a restricted schedule's warning is its team's", async () => {
  const { t } = await start();
  await t.apply({ schedules: [{ name: 'secret-gaps', team: 'vault' }] });
  const integrations = async (user) => (await t.call('groups.list', {}, user)).groups.map((each) => each.integration);
  expect(await integrations('cho')).toContain('tocsin');
  expect(await integrations('ben')).toEqual(['scripts']);
});

test("below admin, nothing gives away where another person's pages go", async () => {
  const peer = await standIn(() => ({ json: { id: 'x' } }));
  const { t, as } = await startOnCall({
    users: [
      {
        name: 'ada',
        role: 'admin',
        contacts: { phone: '+15555550101', ntfy: 'secret-ada' },
        notify: { default: ['ntfy'] },
      },
      { name: 'ben', role: 'editor', contacts: { ntfy: 'own-topic' } },
      { name: 'cho', contacts: { phone: '+15555550103', pushover: 'secret-cho' }, private_phone: true },
    ],
    destinations: [{ name: 'push', type: 'ntfy', url: peer.url, topic: 'secret-team' }],
    chains: [{ name: 'all', steps: [{ notify: { users: ['ada'] } }, { send: { to: 'push' } }] }],
    integrations: [{ ...scripts, chain: 'all' }],
  });
  await t.fire('x', { severity: 'critical' });
  expect(peer.requests.map(({ json }) => json.topic).sort()).toEqual(['secret-ada', 'secret-team']);
  await t.pages();

  const { users, destinations } = await t.call('config.export', {}, 'ben');
  const contacts = Object.fromEntries(users.map((user) => [user.name, user.contacts]));
  expect(contacts).toEqual({ ada: { phone: '+15555550101' }, ben: { ntfy: 'own-topic' }, cho: undefined });
  expect(destinations).toEqual([{ name: 'push', type: 'ntfy' }]);
  expect(JSON.stringify(await t.call('config.export')).match(/secret-\w+/g)).toHaveLength(3);

  const native = Object.entries(operations).filter(([, { reads, input }]) => reads && input.safeParse({}).success);
  const paths = [...native.map(([name]) => `tocsin/v1/${name.replace('.', '/')}`), 'tocsin/v1/groups/show?number=1'];
  for (const path of [...paths, 'v1/users', 'v1/escalation_policies', 'v2/status']) {
    const { text } = await t.request('GET', `/api/${path}`, undefined, { authorization: as.ben.token });
    expect(text, path).not.toMatch(/secret-|5550103/);
  }
});

test("a restricted team's change events show on its own groups only", async () => {
  const { t } = await start();
  await t.apply({ integrations: [{ name: 'secret-ci', type: 'pagerduty', key: 'ci', team: 'vault' }] });
  await t.post('/v2/change/enqueue', { routing_key: 'ci', payload: { summary: 'secret-deploy' } });
  await t.fire('later');
  const showing = [];
  for (const number of [1, 2, 3]) showing.push((await t.timeline(number)).join().includes('secret-deploy'));
  expect(showing).toEqual([false, true, false]);
  expect(await t.call('changes.list', {}, 'ben')).toEqual([]);
});

test('the history that replay reads is for admins, since it holds every team and contact', async () => {
  const { t } = await start();
  const range = { after: 0, last: 1000 };
  const reads = { begin: { since: '1d' }, events: range, signals: range, config: { version: 2 } };
  for (const [name, input] of Object.entries(reads)) {
    expect(JSON.stringify(await t.call(`history.${name}`, input, 'ada')).length, name).toBeGreaterThan(100);
    await expect(t.call(`history.${name}`, input, 'ben'), name).rejects.toThrow('admin role');
  }
});

test("the catalog lists an open service without a restricted team's groups", async () => {
  const { t } = await start();
  await t.apply({ services: [{ name: 'shop' }] });
  await t.post('/integrations/v1/formatted_webhook/k/', { alert_uid: 'y', title: 'y', labels: { service: 'shop' } });
  await t.expectPages('cho console #3');
  expect(await t.call('catalog.list', {}, 'ben')).toMatchObject([{ name: 'shop', groups: [] }]);
  expect(await t.call('catalog.list', {}, 'cho')).toContainEqual(expect.objectContaining({ groups: [3] }));
});

test("an outsider's handoff is of what they may see", async () => {
  const { t } = await start();
  const handoff = async (user) => (await t.call('handoff.show', { since: '1h' }, user)).markdown;
  expect(await handoff('cho')).toMatch(/secret-rota.*secret-title.*secret-note/s);
  expect(await handoff('ben')).toContain('#1');
  expect(await handoff('ben')).not.toContain('secret-');
});
