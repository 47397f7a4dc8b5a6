import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../src/contract/errors.ts';
import { Prepared } from '../../src/engine/alerts/prepare.ts';
import { readDatadog } from '../../src/inbound/datadog.ts';
import { senders } from '../../src/inbound/senders.ts';
import { startWith } from './support.ts';

const hmac = (secret, text) => createHmac('sha256', secret).update(text).digest('hex');

test.each([
  ['zabbix', { alert_uid: 7, title: 'Disk', severity: 'Disaster' }, { alert_uid: 7, state: 'OK' }, 'critical Disk'],
  ['elastalert', { alert_uid: 'e', num_hits: 9 }, { alert_uid: 'e', state: 'ok' }, 'warning Incident'],
  ['kapacitor', { id: 'cpu:db', level: 'CRITICAL' }, { id: 'cpu:db', level: 'OK' }, 'critical cpu:db'],
  [
    'grafana',
    { ruleId: 3, title: 'CPU', state: 'no_data' },
    { ruleId: 3, ruleName: 'new', state: 'ok' },
    'warning CPU',
  ],
  [
    'datadog',
    { title: '[Triggered on {host:a}] Load' },
    { title: '[Recovered on {host:a}] Load' },
    'critical Load (host:a)',
  ],
])('%s opens one group for a repeated alert, and closes it', async (type, fault, recovery, shown) => {
  const t = await startWith(type);
  expect(await t.send(fault)).toMatchObject({ status: 200, text: '"Ok."' });
  await t.send(fault);
  expect(await t.seen()).toEqual([`firing ${shown}`]);
  await t.send(recovery);
  expect(await t.seen()).toEqual([`resolved ${shown}`]);
  await t.expectPages('ada console #1');
});

test('an alert may come by PUT, as a Grafana contact point can be set to send it', async () => {
  const t = await startWith('grafana_alerting');
  const body = { alerts: [{ labels: { alertname: 'Errors' } }] };
  expect((await t.request('PUT', '/integrations/v1/grafana_alerting/k/', body)).text).toBe('"Ok."');
  await t.expectPages('ada console #1');
});

test('a label with a dot in its name is accepted, and a route can match it', async () => {
  const t = await startWith('grafana_alerting', {
    routes: [{ cel: 'labels["http.status_code"] == "503"', chain: 'ben' }],
  });
  await t.send({ alerts: [{ labels: { alertname: 'Errors', 'http.status_code': '503' } }] });
  expect((await t.group(1)).labels).toEqual({ alertname: 'Errors', 'http.status_code': '503' });
  await t.expectPages('ben console #1');
});

describe('Grafana', () => {
  const body = JSON.stringify({
    alerts: [{ labels: { alertname: 'Slow' }, values: { B: 22 }, panelURL: 'https://g/p' }],
  });

  test('a pending or paused legacy rule neither opens nor closes', async () => {
    const t = await startWith('grafana');
    await t.send({ ruleId: 1, title: 'CPU', state: 'pending' });
    expect(await t.seen()).toEqual([]);
    await t.send({ ruleId: 1, title: 'CPU', state: 'alerting' });
    await t.send({ ruleId: 1, title: 'CPU', state: 'paused' });
    await t.send({ ruleId: 1, orgId: 2, title: 'CPU', state: 'ok' });
    expect(await t.seen()).toEqual(['firing warning CPU']);
    await t.expectPages('ada console #1');
  });

  test('with a secret, only a signed body is taken', async () => {
    const t = await startWith('grafana_alerting', { secret: 's3' });
    const signed = (signature) => t.send(body, { 'x-grafana-alerting-signature': signature });
    expect((await t.send(body)).status).toBe(401);
    expect((await signed('zz')).status).toBe(401);
    expect((await signed(hmac('other', body))).status).toBe(401);
    expect((await t.summary()).last_error.text).toMatch(/does not match/);
    expect((await signed(hmac('s3', body))).status).toBe(200);
    expect(await t.group(1)).toMatchObject({ alerts_count: 1, link: 'https://g/p', message: 'values: B=22' });
    expect(JSON.stringify(await t.call('config.export'))).not.toContain('s3');
    await t.expectPages('ada console #1');
  });

  test('a signature with a timestamp holds for five minutes', async () => {
    const t = await startWith('grafana_alerting', { secret: 's3', timestamp_header: 'X-Time' });
    const stamp = String(t.clock.now() / 1000);
    const headers = { 'x-time': stamp, 'x-grafana-alerting-signature': hmac('s3', `${stamp}:${body}`) };
    expect((await t.send(body, { ...headers, 'x-time': String(Number(stamp) + 1) })).status).toBe(401);
    expect((await t.send(body, headers)).status).toBe(200);
    await t.advance('301s');
    expect((await t.send(body, headers)).json.error.message).toMatch(/check both clocks/);
    await t.expectPages('ada console #1');
  });
});

test.each([
  [{ title: '[Warn] Load' }, 'firing', 'warning'],
  [{ title: '[P1] [Warn] Load' }, 'firing', 'warning'],
  [{ title: '[P4] [Re-Triggered] Load' }, 'firing', 'info'],
  [{ title: '[No data] Load' }, 'firing', undefined],
  [{ title: 'Load', ALERT_TRANSITION: 'Renotify', alert_type: 'error' }, 'firing', 'critical'],
  [
    { title: '[Recovered] Load', alert_transition: '$ALERT_TRANSITION', alert_cycle_key: 'null' },
    'resolved',
    undefined,
  ],
])('Datadog %j is %s, %s, and the same alert throughout', (body, status, severity) => {
  expect(readDatadog(body)).toMatchObject({ title: 'Load', grouping: 'Load', alerts: [{ status, severity }] });
});

test("in Datadog's default body, one monitor's recovery does not end the alert of another of the same name", async () => {
  const t = await startWith('datadog');
  const send = (state, path) =>
    t.send({
      title: `[${state}] Load`,
      body: `%%%\nHigh\n\n[[Monitor Status](https://app.datadoghq.eu/${path})]\n%%%`,
    });
  await send('Triggered', 'monitors#11?');
  await send('Triggered', 'monitors/12?to_ts=1');
  await send('Recovered', 'monitors/12?to_ts=2');
  expect(await t.seen()).toEqual(['firing critical Load', 'resolved critical Load']);
  await t.expectPages('ada console #1', 'ada console #2');
});

describe('Sentry', () => {
  const issue = (action) => ({ action, data: { issue: { id: '5', title: 'TypeError', level: 'warning' } } });

  test('assigning changes nothing, archiving closes, and a regression pages again', async () => {
    const t = await startWith('sentry');
    for (const action of ['created', 'assigned', 'archived', 'assigned', 'unresolved']) await t.send(issue(action));
    expect((await t.send({ action: 'created', data: { installation: {} } })).status).toBe(200);
    expect(await t.seen()).toEqual(['resolved warning TypeError', 'firing warning TypeError']);
    await t.expectPages('ada console #1', 'ada console #2');
  });

  test("with alert_rules_only, issue hooks only close; the plugin's body is read; the signature is checked", async () => {
    const t = await startWith('sentry', { alert_rules_only: true, secret: 's3' });
    const signed = (body) => t.send(body, { 'sentry-hook-signature': hmac('s3', JSON.stringify(body)) });
    await signed(issue('created'));
    expect(await t.seen()).toEqual([]);
    await signed({ id: '5', project: 'shop', level: 'fatal', message: 'Boom', event: { tags: [['env', 'prod']] } });
    expect((await t.send(issue('resolved'))).status).toBe(401);
    expect(await t.group(1)).toMatchObject({ state: 'firing', labels: { project: 'shop', env: 'prod' } });
    await signed(issue('resolved'));
    expect(await t.seen()).toEqual(['resolved critical Boom']);
    await t.expectPages('ada console #1');
  });
});

test('Uptime Kuma sends JSON, a multipart field or a query; pending and maintenance change nothing', async () => {
  const t = await startWith('uptime_kuma');
  const monitor = { id: 4, name: 'Shop', url: 'https://user:pass@shop.example/' };
  const form = new FormData();
  form.set('data', JSON.stringify({ monitor, heartbeat: { status: 0, time: '2026-01-05 09:58:00.000' } }));
  await t.send({ monitor, heartbeat: { status: 2 } });
  expect(await t.seen()).toEqual([]);
  await t.send(form);
  await t.send({ monitor, heartbeat: { status: 3 } });
  expect(await t.group(1)).toMatchObject({
    state: 'firing',
    link: 'https://shop.example/',
    alerts: [{ starts_at: '2026-01-05T09:58:00.000Z' }],
  });
  const query = new URLSearchParams({ msg: 'up', monitor: JSON.stringify(monitor), heartbeat: '{"status":1}' });
  await t.request('GET', `/integrations/v1/uptime_kuma/k/?${query}`);
  expect(await t.seen()).toEqual(['resolved warning Shop is down']);
  await t.expectPages('ada console #1');
});

test('no body makes a reader fail, but by a refusal', () => {
  const names =
    `alerts labels annotations data event issue error metric_alert action state status level tags links images
    title summary monitor heartbeat time payload custom_details details responders Type Message AlarmName AlarmArn Trigger
    Dimensions evalMatches ruleId values series subject message id name value href __proto__ constructor`.split(/\s+/);
  const { body } = fc.letrec((tie) => ({
    body: fc.dictionary(fc.constantFrom(...names), tie('value'), { maxKeys: 12 }),
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 0, 1, true, '', 'ok', 'Notification', '\ud800', 'a:b', '{}'),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('body'),
    ),
  }));
  const readers = senders.filter(({ read }) => read);
  const holds = (payload) => {
    for (const { type, read } of readers) {
      const integration = { name: 'in', type };
      try {
        const prepared = new Prepared(
          { integration: 'in', payload, signal: read(payload, integration) },
          integration,
          0,
        );
        expect(prepared.display(1).title).not.toBe('');
        expect(prepared.forRules().tags).toBeInstanceOf(Array);
      } catch (error) {
        if (!(error instanceof Refusal)) throw new Error(`${type}: ${error.stack}`);
      }
    }
  };
  fc.assert(fc.property(body, holds), { seed: 6, numRuns: 400 });
});
