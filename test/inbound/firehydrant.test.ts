import { describe, expect, test } from 'vitest';
import { eventsAfter } from '../../src/store/event-log.ts';
import { standIn } from '../support/tocsin.ts';
import { startWith } from './support.ts';

const PRIORITY = 'signals.firehydrant.com/notification-priority';

async function start(settings, more) {
  const t = await startWith('firehydrant', settings, { teams: [{ name: 'db', members: ['ben'] }], ...more });
  return Object.assign(t, {
    event: (body, query = '') => t.post(`/v1/process/k${query}`, body),
    relay: (name, body, headers) => t.post(`/v1/relay/${name}/k`, body, headers),
  });
}

describe('events', () => {
  test('one alert is open for each idempotency key; levels and statuses go by name or number', async () => {
    const t = await start();
    expect(await t.event({ summary: 'a', idempotency_key: 'a', level: 'warn', status: 0 })).toMatchObject({
      status: 202,
      json: { success: true },
    });
    await t.event({ summary: 'a', idempotency_key: 'a', level: 1, status: 'open' });
    await t.event({ idempotency_key: 'a', status: 1 });
    for (const level of [0, 'ERROR', '3', undefined]) await t.event({ summary: 'b', level });
    expect(await t.seen()).toEqual([
      'resolved warning a',
      ...['info', 'critical', 'critical', 'warning'].map((severity) => `firing ${severity} b`),
    ]);
    expect(await t.pages()).toHaveLength(5);
  });

  test('an event that breaks the model gets each of its faults', async () => {
    const t = await start();
    const { status, json } = await t.event({ level: 7, status: 'maybe' });
    expect([status, json.errors.map((error) => error.split(':')[0])]).toEqual([400, ['summary', 'status', 'level']]);
    for (const body of ['{"summary": ', '', '[]'])
      expect(await t.event(body)).toMatchObject({ status: 400, json: { errors: [expect.any(String)] } });
    expect(await t.seen()).toEqual([]);
  });

  test('tags link the catalog, whose team then owns the group', async () => {
    const catalog = {
      services: [{ name: 'api-gateway', team: 'db', runbook: 'https://wiki.example/api' }, { name: 'idle' }],
      environments: [{ name: 'production' }],
      functionalities: [{ name: 'public-api' }],
    };
    const t = await start({ routes: [{ cel: 'signal.team == "db"', chain: 'ben' }] }, catalog);
    const tags = ['service:unknown', 'service:API-Gateway', 'environment:production', 'functionality:public-api', 'x'];
    const links = [
      { href: 'javascript:alert(1)' },
      { href: 'https://a.example' },
      { href: 'https://b.example', text: 'Logs' },
    ];
    await t.event({ summary: 'Slow', body: 'p99', tags, links, images: [{ src: 'https://a.example/p.png' }] });
    const group = await t.group(1);
    expect(group).toMatchObject({ team: 'db', link: 'https://a.example', image: 'https://a.example/p.png' });
    expect(group.message).toBe('p99\nLogs: https://b.example');
    expect(group.catalog.map(({ name }) => name)).toEqual(['api-gateway', 'public-api', 'production']);
    expect((await t.call('catalog.list')).map(({ groups }) => groups)).toEqual([[1], [], [1], [1]]);
    expect(await t.call('config.export')).toMatchObject(catalog);
    await t.call('config.delete', { kind: 'functionality', name: 'public-api' });
    await t.expectPages('ben console #1');
  });

  test('notification priority picks the important or the default rules', async () => {
    const t = await start();
    const ntfy = await standIn();
    await t.apply({
      users: [
        { name: 'ada', contacts: { ntfy: 'ada' }, notify: { default: [{ wait: '5m' }, 'ntfy'], important: ['ntfy'] } },
      ],
      destinations: [{ name: 'push', type: 'ntfy', url: ntfy.url, topic: 'all' }],
    });
    for (const priority of [undefined, 'HIGH', 'MEDIUM', 'low']) {
      await t.event({ summary: 'x', annotations: { [PRIORITY]: priority } });
    }
    await t.expectPages('ada ntfy #1', 'ada ntfy #2');
    await t.advance('5m');
    await t.expectPages('ada ntfy #3', 'ada ntfy #4');
  });

  test.each(['team=db', 'user=ben', 'chain=ben', 'schedule=nights'])('?%s goes past the routes', async (aim) => {
    const schedules = [
      { name: 'nights', timezone: 'UTC', layers: [{ rotate: ['ben'], every: '1d', start: '2026-01-01T00:00' }] },
    ];
    const t = await start({ routes: [{ cel: 'true', chain: 'ada' }] }, { schedules });
    await t.event({ summary: 'x', idempotency_key: 'x' }, `?${aim}`);
    expect((await t.timeline(1))[0]).toMatch(new RegExp(`^opened by [\\w-]+ → .*${aim.split('=')[1]}$`));
    await t.expectPages('ben console #1');
    await t.event({ status: 'CLOSED', idempotency_key: 'x' });
    expect(await t.seen()).toEqual(['resolved warning x']);
  });

  test('an aim at someone who has left, or at their team, takes the routes and says so', async () => {
    const t = await start();
    await t.apply({ users: [{ name: 'gone', disabled: true }], teams: [{ name: 'emptied', members: ['gone'] }] });
    await t.event({ summary: 'x' }, '?user=gone');
    await t.event({ summary: 'y' }, '?team=emptied');
    await t.expectPages('ada console #1', 'ada console #2');
    expect((await t.group(1)).template_error).toMatch(/aims at gone, who is disabled/);
    expect(await t.group(2)).toMatchObject({ team: 'emptied', template_error: expect.stringMatching(/nobody can be/) });
  });

  test('an aim at nobody takes the routes and says so; a sender cannot set private annotations', async () => {
    const t = await start();
    await t.event({ summary: 'x' }, '?team=dv');
    expect((await t.group(1)).template_error).toMatch(/aims at team "dv", and there is none/);
    const annotations = {
      'private.signals.firehydrant.com/user-id': 'ben',
      'signals.firehydrant.com/transposer-name': 'x',
      n: 1,
    };
    await t.event({ summary: 'y', annotations });
    expect((await t.group(2)).alerts[0].annotations).toEqual({
      'private.signals.firehydrant.com/actor-source': 'integration',
      n: '1',
    });
    await t.expectPages('ada console #1', 'ada console #2');
  });
});

describe('transposers', () => {
  const transposers = {
    probe: `function transpose({ headers, data }) {
      debug('host', data.host);
      return { summary: data.host.toUpperCase(), idempotency_key: md5(data.host), status: data.up ? 1 : 0,
        tags: ['via:' + headers['X-Probe'], 'auth:' + headers.authorization] };
    }`,
    text: 'const transpose = ({ data }) => ({ summary: data });',
    forgetful: 'function transpose() {}',
    loop: 'function transpose() { for (;;); }',
    hoard: 'function transpose() { const all = []; for (;;) all.push(new ArrayBuffer(2 ** 23)); }',
  };

  test('a script turns a payload into an event, which routes know by its name', async () => {
    const cel =
      'signal.annotations["signals.firehydrant.com/transposer-name"] == "probe" && payload.input.host == "db"';
    const t = await start({ transposers, routes: [{ cel, chain: 'ben' }] });
    await t.relay('probe', { host: 'db' }, { 'x-probe': 'eu', authorization: 'secret' });
    expect((await t.group(1)).labels).toEqual({ via: 'eu', auth: 'undefined' });
    await t.relay('probe', { host: 'db', up: true });
    await t.relay('text', 'plain words');
    expect(await t.seen()).toEqual(['resolved warning DB', 'firing warning plain words']);
    await t.expectPages('ben console #1', 'ada console #2');
  });

  test('a built-in one reads as that sender does', async () => {
    const t = await start();
    const alerts = (...states) => ({
      groupKey: 'g',
      alerts: states.map((status, index) => ({ status, labels: { alertname: 'Down', index, severity: 'critical' } })),
    });
    await t.post('/v1/transpose/alertmanager/k', alerts('firing', 'firing'));
    await t.post('/v1/transpose/alertmanager/k', alerts('resolved', 'firing'));
    await t.post('/v1/transpose/cloudwatch/k', { Type: 'Notification', Message: '{"AlarmName":"Bill"}' });
    expect(await t.groups()).toMatchObject([
      { title: 'Down', severity: 'critical', firing_count: 1 },
      { title: 'Bill' },
    ]);
    await t.expectPages('ada console #1', 'ada console #2');
  });

  test('each payload that fails is kept, and pages once for its transposer', async () => {
    const t = await start({ transposers, templates: { resolve: 'true' } });
    for (const n of [1, 2]) expect((await t.relay('probe', { n })).status).toBe(202);
    await t.relay('forgetful', {});
    await t.relay('prob', {});
    const [thrown, empty, unknown] = await Promise.all([1, 2, 3].map(t.group));
    expect(thrown).toMatchObject({ state: 'firing', severity: 'critical', title: 'Transposer probe failed' });
    expect(thrown.message).toMatch(/TypeError.*\(line 3\)\ndebug: host undefined/);
    expect(thrown.alerts.map(({ annotations }) => annotations.payload)).toEqual(['{"n":1}', '{"n":2}']);
    expect(empty.message).toMatch(/returned nothing/);
    expect(unknown.message).toMatch(/no transposer "prob".*probe/);
    await t.expectPages('ada console #1', 'ada console #2', 'ada console #3');
  });

  test.each([
    ['loop', /ran for more than/],
    ['hoard', /more than 64 MiB/],
  ])('a script that would %s is stopped while ingest goes on', async (name, reason) => {
    const t = await start({ transposers });
    let stopped = 0;
    const runs = [1, 2, 3].map((n) => t.relay(name, { n }).finally(() => stopped++));
    expect((await t.event({ summary: 'Real' })).status).toBe(202);
    expect(stopped).toBeLessThan(3);
    expect((await t.relay('text', 'Transposed')).status).toBe(202);
    expect((await Promise.all(runs)).map(({ status }) => status)).toEqual([202, 202, 202]);
    const failed = (await t.groups()).find(({ title }) => title === `Transposer ${name} failed`);
    expect(failed).toMatchObject({ alerts_count: 3, message: expect.stringMatching(reason) });
    expect(await t.pages()).toHaveLength(3);
  });

  test('when too many wait for a slow script, the rest are told to retry', async () => {
    const slow = 'function transpose({ data }) { while (data.spin); return { summary: "x", idempotency_key: "x" }; }';
    const t = await start({ transposers: { slow } });
    await t.relay('slow', { spin: true });
    const replies = await Promise.all(Array.from({ length: 60 }, (_, n) => t.relay('slow', { spin: n < 5 })));
    const refused = replies.filter(({ status }) => status !== 202);
    expect(new Set(refused.map(({ status, headers }) => `${status} ${headers.get('retry-after')}`))).toEqual(
      new Set(['429 1']),
    );
    const kept = (await t.groups()).reduce((sum, group) => sum + group.alerts_count, 0);
    expect(kept).toBe(61 - refused.length);
    await t.pages();
  });

  test('a script with a mistake is refused when it is applied', async () => {
    const t = await start();
    const apply = (bad) => t.apply({ integrations: [{ name: 'in', type: 'firehydrant', transposers: { bad } }] });
    await expect(apply('function transpose() {\n  return {;\n}')).rejects.toThrow(
      /transposers.bad: syntax error.*line 2/,
    );
    await expect(apply('function convert() {}')).rejects.toThrow(/function named transpose/);
  });

  test('a test shows what a sample would get, and changes nothing', async () => {
    const t = await start({ transposers, routes: [{ cel: 'signal.summary == "DB"', chain: 'ben' }] });
    const sample = (payload) => t.call('integrations.test', { name: 'in', transposer: 'probe', payload });
    const history = async () => [await eventsAfter(t.engine.store.db, 0, 1000), await t.summary()];
    const before = await history();
    expect(await sample({ host: 'db' })).toMatchObject({
      title: 'DB',
      route: 1,
      chain: 'ben',
      group: null,
      debug: ['host db'],
      errors: [],
    });
    expect((await sample({})).errors).toEqual([expect.stringMatching(/^transposer probe failed: TypeError/)]);
    expect(await history()).toEqual(before);
    await t.relay('probe', { host: 'db' });
    expect(await sample({ host: 'db', up: true })).toMatchObject({ group: 1, alerts: [{ status: 'resolved' }] });
    expect(await t.seen()).toEqual(['firing warning DB']);
    await t.expectPages('ben console #1');
  });
});
