// A site that uses every feature, for the tests that must cover every table.
import { createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { follow } from '../../src/client/stream.ts';
import { HOUR, iso } from '../../src/contract/duration.ts';
import { openDatabase } from '../../src/store/open.ts';
import { canvas } from './canvas.ts';
import { scripts, standIn, startTocsin } from './tocsin.ts';

export const SECRET_KEY = 'the key of the stores that tests make';
const CALENDAR =
  'BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\nSUMMARY:ben\nDTSTART:20260101T000000Z\nDURATION:P1D\nRRULE:FREQ=DAILY\nEND:VEVENT\nEND:VCALENDAR\n';
const soon = { timeout: 20_000, interval: 10 };

/** Stands for every outside service. Actions find it through the environment, since their definitions are sealed. */
export async function startPeer() {
  const peer = await standIn(({ path }) => {
    if (path === '/down') return { status: 500 };
    return path === '/rota.ics' ? { text: CALENDAR } : { json: { sid: 'SM1', status: 'delivered', messages: [] } };
  });
  vi.stubEnv('PEER_URL', `${peer.url}/restart`);
  onTestFinished(() => void vi.unstubAllEnvs());
  return peer;
}

export async function rowCounts(location) {
  const counts = {};
  const database = await openDatabase(location);
  await database.scan(async (table, rows) => {
    counts[table] = (counts[table] ?? 0) + rows.length;
  });
  await database.close();
  return counts;
}

const configFor = (peer, settings) => ({
  settings: { public_url: 'https://tocsin.example.com', ...settings },
  users: [
    { name: 'ada', role: 'editor', contacts: { phone: '+15555550101' }, notify: { default: ['sms'] } },
    { name: 'ben', contacts: { webhook: 'ben' }, notify: { default: ['webhook'] } },
  ],
  teams: [{ name: 'db', members: ['ada', 'ben'] }],
  services: [{ name: 'shop', team: 'db' }],
  schedules: [{ name: 'primary', layers: [{ rotate: ['ada'] }] }],
  destinations: [
    { name: 'hook', type: 'webhook', url: `${peer}/hook` },
    { name: 'down', type: 'webhook', url: `${peer}/down`, personal: false },
    { name: 'phone', type: 'twilio', url: peer, account_sid: 'AC1', auth_token: 'not-a-token', from: '+15555550100' },
  ],
  webhooks: [{ name: 'audit', trigger: 'acknowledge', url: `${peer}/audit` }],
  chains: [
    { name: 'ops', steps: [{ notify: { round_robin: ['ada'] } }, { wait: '2m' }, { notify: { users: ['ben'] } }] },
    { name: 'broken', steps: [{ send: { to: 'down' } }] },
    { name: 'quiet', steps: [{ send: { to: 'hook' } }] },
  ],
  inhibitions: [{ name: 'outage', source: 'alertname=Outage', target: 'alertname=Slow' }],
  connections: [{ name: 'github', type: 'github', owner: 'acme', webhook_secret: { secret: 'deploy', key: 'token' } }],
  integrations: [
    { ...scripts, chain: 'ops' },
    { name: 'broken', type: 'webhook', key: 'broken', chain: 'broken' },
    ...['prometheus', 'alertmanager', 'tracestax', 'healthchecks', 'pagerduty'].map((type) => ({
      name: type,
      type,
      key: type,
      chain: 'quiet',
    })),
  ],
});

const workflowsFor = (peer) => [
  canvas(
    {
      go: ['start'],
      keep: ['addMemory', { namespace: 'releases', valueList: [{ name: 'by', value: 'hand' }] }],
      wait: ['wait', { waitFor: 90, unit: 'seconds' }],
      ask: ['approval', { items: [{ type: 'user', user: 'ben' }] }],
      call: [
        'http',
        {
          method: 'POST',
          url: `${peer}/release`,
          authorization: { type: 'bearer', credential: { secret: 'deploy', key: 'token' } },
        },
      ],
      drop: ['deleteMemory', { namespace: 'releases', matchList: [{ name: 'by', value: 'hand' }] }],
    },
    ['go > keep > wait > ask:approved > call:success > drop'],
    'release',
  ),
  canvas(
    {
      hook: ['webhook', { authentication: 'bearer' }],
      push: ['github.onPush', { repository: 'shop' }],
      incident: ['tocsin.onIncident'],
    },
    [],
    'listen',
  ),
];

/**
 * `begin()` starts one of everything, and leaves it under way: groups escalating, a run waiting, an incident open.
 * `end()` sees all that through. `once()` adds what a person does just once, or only watches.
 */
export async function startEverything(settings = {}) {
  const peer = await startPeer();
  const t = await startTocsin({});
  writeFileSync(join(t.home, 'secret.key'), SECRET_KEY);
  await t.call('secrets.set', { name: 'deploy', values: { token: 'open-sesame' } });
  await t.apply(configFor(peer.url, settings));
  for (const document of workflowsFor(peer.url)) await t.call('canvases.save', { document });
  await t.call('actions.apply', {
    file: { callable: { restart: { name: 'Restart', http: { url: '{{ env.PEER_URL }}' } } } },
  });
  const { token } = await t.call('tokens.create', { label: 'fixture' });
  const [{ webhook_url }] = await t.call('connections.list');

  async function post(path, body, key = token, headers = {}) {
    const reply = await t.post(path, body, { authorization: `Bearer ${key}`, ...headers });
    expect(reply.status, `${path}: ${reply.text}`).toBeLessThan(300);
    return reply;
  }
  const { api_key: heron } = (await post('/v1/projects?name=shop')).json;
  const pod = (name, status) =>
    post('/integrations/v1/alertmanager/alertmanager/', {
      groupKey: 'pods',
      alerts: [{ status, labels: { alertname: 'Pod', pod: name } }],
    });
  await pod('never recovers', 'firing');
  let [round, open] = [0, {}];

  async function fleet() {
    const worker = { key: 'host:1', queues: ['email'] };
    await post('/v1/heartbeat', { worker }, 'tracestax');
    await post(
      '/v1/ingest',
      {
        type: 'task_event',
        worker,
        task: { name: 'send', id: `run-${round}`, queue: 'email' },
        status: 'failed',
        metrics: { duration_ms: 9 },
        error: { type: 'Refused' },
      },
      'tracestax',
    );
    await post('/v1/lineage', { parent_id: `run-${round}`, children: [{ id: `child-${round}` }] }, 'tracestax');
    await post('/v1/dump', { worker_key: worker.key, dump_text: 'idle' }, 'tracestax');
  }

  async function begin() {
    round++;
    const later = (hours) => iso(t.clock.now() + hours * HOUR);
    await t.call('overrides.create', { schedule: 'primary', users: ['ben'], from: later(2), for: '1h' });
    const swap = await t.call('swaps.request', { schedule: 'primary', user: 'ada', from: later(4), for: '1h' });
    await t.call('swaps.take', { id: swap.id, user: 'ben' });
    await t.call('silences.create', { match: 'alertname=Noisy', for: '2h' });
    await t.call('maintenance.start', { integration: 'pagerduty', for: '2h' });
    await post('/v2/change/enqueue', { routing_key: 'pagerduty', payload: { summary: 'Deployed' } });
    await post(
      '/api/v2/alerts',
      ['Outage', 'Slow'].map((alertname) => ({ labels: { alertname }, endsAt: later(2) })),
      'prometheus',
    );
    await pod(`pod-${round}`, 'firing');
    await post('/ping/healthchecks/backup/fail?create=1', 'no space left');
    await post('/v1/events', [{ event: 'paid' }], heron);
    await t.post('/integrations/v1/webhook/broken/', '{');
    const push = JSON.stringify({ ref: 'refs/heads/main', repository: { name: 'shop', full_name: 'acme/shop' } });
    const signature = `sha256=${createHmac('sha256', 'open-sesame').update(push).digest('hex')}`;
    await post(new URL(webhook_url).pathname, push, '', {
      'x-github-event': 'push',
      'x-github-delivery': String(round),
      'x-hub-signature-256': signature,
    });
    await t.call('actions.run', { slug: 'restart' });

    await t.fire('Backup is late');
    const [{ number }] = (await t.call('groups.list', { text: 'Backup is late' })).groups;
    await t.call('groups.acknowledge', { numbers: [number] });
    await t.call('groups.note', { numbers: [number], text: 'Looking' });
    const incident = await t.call('incidents.declare', { title: 'No backups', groups: [number] });
    await t.fire('Disk is full');
    open = { incident: incident.number, run: (await t.call('runs.start', { canvas: 'release' })).number };
    await t.restart('1m');
  }

  async function end() {
    await t.advance('40s');
    await t.call('runs.approve', { number: open.run }, 'ben');
    await t.call('incidents.update', { number: open.incident, status: 'resolved' });
    for (const title of ['Backup is late', 'Disk is full']) await t.recover(title);
    await pod(`pod-${round}`, 'resolved');
    await post('/ping/healthchecks/backup', '');
  }

  async function once() {
    await t.apply({ schedules: [{ name: 'imported', calendar: { url: `${peer.url}/rota.ics` } }] });
    await t.call('schedules.revoke_feeds');
    await post('/api/v1/schedules', {
      name: 'terraformed',
      type: 'calendar',
      time_zone: 'UTC',
      slack: { channel_id: 'C1' },
    });
    await fleet();
    await t.advance('11m');
    await begin();
    await post('/integrations/v1/webhook/broken/', { title: 'Unheard' });
    onTestFinished(follow(t.client, { onFrame() {}, onDown() {} }));
    await expect.poll(async () => (await rowCounts(t.database)).consoles, soon).toBe(1);
    await t.call('session.active');
  }

  return { t, peer, token, fleet, begin, end, once };
}
