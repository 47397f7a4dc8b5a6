import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { spawnDaemon } from '../support/executable.ts';
import { watchFullDisk } from '../support/full-disk.ts';
import { startAlertmanager } from '../support/peers.ts';
import { scratchFolder } from '../support/scratch.ts';
import { standIn } from '../support/tocsin.ts';

const KEY = 'prometheus-key';
const patience = { timeout: 60_000 };
const inhibition = { source: 'alertname="SiteDown"', target: 'severity="warning"', equal: ['site'] };

async function startFace() {
  const hook = await standIn();
  const daemon = await spawnDaemon(scratchFolder());
  onTestFinished(() => daemon.kill());
  const config = {
    destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
    chains: ['ops', 'db'].map((name) => ({ name, steps: [{ send: { to: 'hook' } }] })),
    inhibitions: [{ name: 'site-down', ...inhibition }],
    integrations: [
      {
        name: 'prom',
        type: 'prometheus',
        key: KEY,
        group_by: ['alertname', 'site'],
        routes: [{ match: 'team="db"', chain: 'db' }],
        chain: 'ops',
      },
    ],
  };
  await daemon.client.call('config.apply', { config });
  return { ...daemon, told: () => hook.requests.map(({ json }) => `${json.type} ${json.data.group.title}`) };
}

test('real Prometheus fires and resolves straight into tocsin', async () => {
  const daemon = await startFace();
  const disk = await watchFullDisk('site="eu"', {
    authorization: { credentials: KEY },
    static_configs: [{ targets: [new URL(daemon.url).host] }],
  });
  await expect.poll(daemon.told, patience).toEqual(['alert_group.firing DiskFull (eu)']);

  const end = async () => (await caller(daemon.url)('GET', '/alerts')).body[0].endsAt;
  await expect.poll(end, patience).not.toBe(await end());
  const group = () => daemon.client.call('groups.show', { number: 1 });
  expect(await group()).toMatchObject({ state: 'firing', severity: 'critical', message: '97% full', alerts_count: 1 });
  expect((await group()).arrivals).toHaveLength(1);

  disk.empty();
  await expect
    .poll(daemon.told, patience)
    .toEqual(['alert_group.firing DiskFull (eu)', 'alert_group.resolved DiskFull (eu)']);
  expect((await group()).timeline.map(({ text }) => text)).toContain('resolved: prom reports recovery');
});

test('real amtool adds and queries alerts, and adds, queries, updates and expires silences', async () => {
  const daemon = await startFace();
  async function amtool(...args) {
    const { stdout, stderr } = await execa(
      'amtool',
      [`--alertmanager.url=${daemon.url.replace('//', `//any:${KEY}@`)}`, ...args],
      {
        stdin: 'ignore',
      },
    );
    expect(stderr).toBe('');
    return stdout;
  }
  const state = async () => (await daemon.client.call('groups.show', { number: 1 })).state;

  await amtool('alert', 'add', 'DiskFull', 'site=eu', 'severity=page', '--annotation=summary=almost full');
  expect(await amtool('alert', 'query', 'site=eu')).toMatch(/DiskFull .* almost full +active/);
  expect(await amtool('alert', 'query', 'site=us')).not.toContain('DiskFull');

  const id = await amtool(
    'silence',
    'add',
    'DiskFull',
    'site=~e.',
    '--comment=new disk',
    '--author=ada',
    '--duration=2h',
  );
  expect(await state()).toBe('silenced');
  expect(await amtool('silence', 'query', 'alertname=DiskFull')).toMatch(
    new RegExp(`${id} .*site=~"e\\.".* ada +new disk`),
  );
  expect(await amtool('alert', 'query')).not.toContain('DiskFull');
  expect(await amtool('alert', 'query', '--silenced')).toContain('suppressed');
  await amtool('silence', 'update', id, '--duration=4h');
  const [silence] = await daemon.client.call('silences.list', {});
  expect(silence.id).toBe(id);
  expect(Date.parse(silence.until) - Date.parse(silence.from)).toBe(4 * HOUR);

  await amtool('silence', 'expire', id);
  expect(await state()).toBe('firing');
  expect(await amtool('silence', 'query', '--expired', '--quiet')).toBe(id);
  expect(await amtool('config', 'routes', 'test', 'team=db')).toBe('db');
});

function caller(url) {
  return async (method, path, body = undefined, type = 'application/json') => {
    const headers = { authorization: `Bearer ${KEY}`, 'content-type': type };
    const response = await fetch(`${url}/api/v2${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  };
}

const HOUR = 3_600_000;

/** Runs the script against one server. Gives each answer, less what cannot be equal: ids, "now" and error wording. */
async function converse(url, zero) {
  const call = caller(url);
  const answers = {};
  const ids = [];
  const at = (hours) => new Date(zero + hours * HOUR).toISOString();
  function comparable(_, value) {
    if (typeof value !== 'string') return value;
    if (/^[\da-f-]{36}$/.test(value))
      return `silence ${ids.includes(value) ? ids.indexOf(value) : ids.push(value) - 1}`;
    const offset = /^\d{4}-.*Z$/.test(value) ? Date.parse(value) - zero : 0;
    return offset % HOUR === 0 ? value : `${Math.floor(offset / 240_000)} x 4m from the start`;
  }
  async function ask(name, ...request) {
    const { status, body } = await call(...request);
    const shape = typeof body === 'string' ? 'text' : Object.keys(body);
    answers[name] = { status, body: status < 400 ? JSON.parse(JSON.stringify(body, comparable)) : shape };
    // Alertmanager groups and inhibits a moment after it answers.
    if (request[0] !== 'GET') await sleep(150);
    return body;
  }
  async function look(name) {
    await ask(`${name}: alerts`, 'GET', '/alerts');
    await ask(`${name}: groups`, 'GET', '/alerts/groups');
    await ask(`${name}: silences`, 'GET', '/silences');
  }
  const disk = (instance, more) => ({ alertname: 'DiskFull', site: 'eu', severity: 'warning', instance, ...more });
  const down = { labels: { alertname: 'SiteDown', site: 'eu' }, startsAt: at(-1) };
  const matchers = [{ name: 'instance', value: 'a|b', isRegex: true }];
  const silence = (more) => ({ matchers, startsAt: at(-1), endsAt: at(2), createdBy: 'ada', comment: 'work', ...more });

  await look('empty');
  await ask('receivers', 'GET', '/receivers');
  await ask('post', 'POST', '/alerts', [
    { labels: disk('a'), annotations: { summary: 'one' }, startsAt: at(-2), endsAt: at(3), generatorURL: 'http://p/1' },
    { labels: disk('b', { empty: '', note: 'größe 💾' }) },
    { labels: disk('c', { team: 'db' }), startsAt: '0001-01-01T00:00:00.000Z', endsAt: '0001-01-01T00:00:00.000Z' },
    { labels: disk('d', { site: 'us' }), endsAt: at(1) },
    { labels: disk('over'), startsAt: at(-2), endsAt: at(-1) },
  ]);
  await look('posted');
  await ask('merge', 'POST', '/alerts', [
    { labels: disk('a'), annotations: { summary: 'two' }, startsAt: at(-1), endsAt: at(2), generatorURL: 'http://p/1' },
  ]);
  await look('merged');
  const bad = {
    'no list': {},
    'no labels': [{}],
    'empty labels': [{ labels: { a: '' } }, { labels: { alertname: 'Kept' } }],
    'a number': [{ labels: { a: 1 } }],
    backwards: [{ labels: { a: 'b' }, startsAt: at(2), endsAt: at(1) }],
    'no time': [{ labels: { a: 'b' }, startsAt: 'soon' }],
    nothing: [],
  };
  for (const [name, body] of Object.entries(bad)) await ask(`post ${name}`, 'POST', '/alerts', body);

  const { silenceID: id } = await ask('silence', 'POST', '/silences', silence());
  const later = { matchers: [{ name: 'site', value: 'eu', isRegex: false, isEqual: false }], startsAt: at(1) };
  const { silenceID: pending } = await ask('book ahead', 'POST', '/silences', silence(later));
  await ask('inhibit', 'POST', '/alerts', [down]);
  await look('muted');
  const filters = ['site="eu"', 'instance=~"a|c"', 'team!=""', 'team=""', 'site!~"e.*"', 'site=eu', 'site', 'a=~"("'];
  const queries = [
    ...[
      'active=false',
      'silenced=false',
      'inhibited=false',
      'silenced=false&inhibited=false',
      'receiver=d.',
      'receiver=(',
    ],
    ...filters.map((filter) => `filter=${encodeURIComponent(filter)}`),
    'filter=site%3Deu&filter=instance%3Da',
  ];
  for (const query of queries) {
    for (const path of ['/alerts', '/alerts/groups']) await ask(`${path}?${query}`, 'GET', `${path}?${query}`);
  }
  for (const filter of ['instance=~"a|b"', 'instance="a"', 'site!="eu"']) {
    await ask(`silences ${filter}`, 'GET', `/silences?filter=${encodeURIComponent(filter)}`);
  }
  const unknown = '00000000-0000-4000-8000-000000000000';
  const refused = {
    past: { endsAt: at(-0.5) },
    backwards: { startsAt: at(3) },
    everything: { matchers: [{ name: 'a', value: '.*', isRegex: true }] },
    'bad pattern': { matchers: [{ name: 'a', value: '(', isRegex: true }] },
    'no matchers': { matchers: [] },
    'no comment': { comment: undefined },
    unknown: { id: unknown },
  };
  for (const [name, more] of Object.entries(refused)) await ask(`silence ${name}`, 'POST', '/silences', silence(more));
  await ask('get unknown', 'GET', `/silence/${unknown}`);

  const stored = await ask('get', 'GET', `/silence/${id}`);
  await ask('extend', 'POST', '/silences', { ...stored, endsAt: at(4), comment: 'longer' });
  await ask(
    'move a pending one',
    'POST',
    '/silences',
    silence({ ...later, id: pending, startsAt: at(2), endsAt: at(3) }),
  );
  const narrower = [{ name: 'instance', value: 'a', isRegex: false }];
  const { silenceID: successor } = await ask('new matchers', 'POST', '/silences', { ...stored, matchers: narrower });
  await look('edited');
  for (const [name, each] of Object.entries({ successor, pending, again: successor })) {
    await ask(`expire ${name}`, 'DELETE', `/silence/${each}`);
  }
  await ask('recover', 'POST', '/alerts', [{ ...down, endsAt: new Date(Date.now() - 1).toISOString() }]);
  await look('ended');

  // Those that docs/prometheus.md lists.
  const differing = {
    'a dot in a name': (await call('POST', '/alerts', [{ labels: { 'http.status_code': '503' } }])).status,
    'another content type': (await call('POST', '/alerts', [], 'text/plain')).status,
    'expiring an unknown silence': (await call('DELETE', `/silence/${unknown}`)).status,
  };
  return { answers, differing };
}

test('one script gets the same answers from tocsin and from real Alertmanager', async () => {
  const daemon = await startFace();
  const alertmanager = await startAlertmanager({
    route: { receiver: 'ops', group_by: ['alertname', 'site'], routes: [{ receiver: 'db', matchers: ['team="db"'] }] },
    inhibit_rules: [
      { source_matchers: [inhibition.source], target_matchers: [inhibition.target], equal: inhibition.equal },
    ],
    receivers: [{ name: 'ops' }, { name: 'db' }],
  });
  onTestFinished(alertmanager.stop);
  const zero = Date.now() - 1000;
  const [ours, theirs] = await Promise.all([converse(daemon.url, zero), converse(alertmanager.url, zero)]);
  for (const [name, answer] of Object.entries(theirs.answers)) expect.soft(ours.answers[name], name).toEqual(answer);
  expect(theirs.answers['muted: alerts'].body.map(({ status }) => status.state)).toContain('suppressed');
  expect([Object.values(ours.differing), Object.values(theirs.differing)]).toEqual([
    [200, 200, 404],
    [400, 415, 500],
  ]);
});
