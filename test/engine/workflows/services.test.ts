import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { startSlackBot } from '../../support/services/slack.ts';
import { standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

const go = ['start'];
const hmac = (text, secret = 'signing-secret') => createHmac('sha256', secret).update(text).digest('hex');

/** One connection to a stand-in that refuses any other token. */
async function connected(type, answer = () => ({ json: {} }), more = {}) {
  const server = await standIn((request) =>
    /[ =]api-token$/.test(request.headers.authorization) ? answer(request) : { status: 401, text: 'Bad credentials' },
  );
  const t = await startWorkflows();
  await t.call('secrets.set', { name: 's', values: { token: 'api-token', hook: 'signing-secret' } });
  const [token, webhook_secret] = ['token', 'hook'].map((key) => ({ secret: 's', key }));
  await t.apply({ connections: [{ name: 'main', type, url: server.url, token, webhook_secret, ...more }] });
  const [{ webhook_url }] = await t.call('connections.list');
  async function deliver(json, headersFor) {
    const body = JSON.stringify(json);
    return (await t.post(new URL(webhook_url).pathname, body, headersFor(body))).status;
  }
  return { t, server, deliver, webhook_url, titles: async () => (await t.runs()).map(({ title }) => title) };
}

test('GitHub: pushes and releases are checked, filtered, and taken once', async () => {
  const { t, deliver, titles } = await connected('github');
  const refs = [{ type: 'matches', value: '^refs/heads/(main|rel-.*)$' }];
  await t.publish({
    push: ['github.onPush', { repository: 'shop', refs, paths: ['src/**', '!**/*.md'] }],
    release: ['github.onRelease', { repository: 'acme/shop', actions: ['published'] }],
  });
  const repository = { name: 'shop', full_name: 'acme/shop' };
  const send = (event, id, json, secret) =>
    deliver({ repository, ...json }, (body) => ({
      'x-github-event': event,
      'x-github-delivery': id,
      'x-hub-signature-256': `sha256=${hmac(body, secret)}`,
    }));
  const push = (message, more) => ({
    ref: 'refs/heads/main',
    head_commit: { message },
    commits: [{ added: ['src/a/b.ts'] }],
    ...more,
  });
  expect(await send('push', '0', push('forged'), 'guess')).toBe(403);
  await send('push', '1', push('wanted'));
  await send('push', '1', push('again'));
  await send('push', '2', push('branch', { ref: 'refs/heads/try' }));
  await send('push', '3', push('docs', { commits: [{ modified: ['src/README.md', 'x.ts'] }] }));
  await send('push', '4', push('deleted', { deleted: true }));
  await send('release', '5', { action: 'created', release: { name: 'draft' } });
  await send('release', '6', { action: 'published', release: { name: 'v2' } });
  expect(await titles()).toEqual(['wanted', 'v2']);
});

test('GitHub: a workflow is dispatched once, even when the answer is lost, and followed across a restart', async () => {
  const runs = [{ id: 5, status: 'completed', conclusion: 'success' }];
  const { t, server } = await connected(
    'github',
    ({ path }) => {
      if (path === '/repos/acme/shop/actions/workflows/deploy.yml/runs') return { json: { workflow_runs: runs } };
      if (path === '/repos/acme/shop/actions/runs/6') return { json: runs[0] };
      runs.unshift({ id: 6, status: 'in_progress', html_url: 'run-6' });
      return { status: 502 };
    },
    { owner: 'acme' },
  );
  const settings = {
    repository: 'shop',
    workflowFile: '.github/workflows/deploy.yml',
    ref: 'main',
    inputs: [{ name: 'n', value: '{{ 1 }}' }],
  };
  await t.publish(
    { go, ci: ['github.runWorkflow', settings], end: ['display', { message: '{{ $["ci"].data.html_url }}' }] },
    ['go > ci:failed > end'],
  );
  await t.start();
  await t.advance('1m');
  Object.assign(runs[0], { status: 'completed', conclusion: 'failure' });
  await t.restart('1m');
  expect((await t.item(1, 'end')).note).toBe('run-6');
  expect(server.requests.filter(({ method }) => method === 'POST').map(({ json }) => json)).toEqual([
    { ref: 'main', inputs: { n: '1' } },
  ]);
});

test('PagerDuty: an incident starts a run, which lists incidents and opens one, once', async () => {
  const made = [];
  const { t, deliver } = await connected(
    'pagerduty',
    ({ method, query, headers, body }) => {
      if (method === 'GET') return { json: { incidents: query.incident_key ? made : [{ urgency: 'low' }] } };
      if (!headers.from) return { status: 400 };
      made.push(JSON.parse(body).incident);
      return { status: 503 };
    },
    { from: 'ada@example.com' },
  );
  await t.publish(
    {
      on: ['pagerduty.onIncident', { events: ['incident.triggered'], service: 'P1', urgencies: ['high'] }],
      list: ['pagerduty.listIncidents'],
      open: ['pagerduty.createIncident', { service: 'P2', title: '{{ root().data.incident.title }}' }],
    },
    ['on > list:low > open'],
  );
  for (const [id, urgency] of ['low', 'high'].entries()) {
    const event = {
      id,
      event_type: 'incident.triggered',
      data: { title: 'x'.repeat(2000), urgency, service: { id: 'P1' } },
    };
    await deliver({ event }, (body) => ({ 'x-pagerduty-signature': `v1=${hmac(body, 'old')},v1=${hmac(body)}` }));
  }
  await t.advance('1m');
  expect(await t.runs()).toMatchObject([{ state: 'passed' }]);
  expect(made.map(({ title }) => title.length)).toEqual([1024]);
});

test('Rootly: one endpoint is made and then merged, and timeline events are filtered by their incident', async () => {
  const endpoints = [{ id: 'theirs', attributes: { url: 'http://other.invalid', event_types: [] } }];
  let down = false;
  const answer = ({ method, path, body }) => {
    if (path === '/v1/incidents/i1') {
      const attributes = { title: 'Down', status: 'started', severity: { data: { attributes: { slug: 'sev1' } } } };
      return down
        ? { status: 500 }
        : { json: { data: { attributes }, included: [{ type: 'services', attributes: { name: 'Shop' } }] } };
    }
    if (method === 'GET') return { json: { data: endpoints } };
    if (method === 'POST') endpoints.push({ id: 'ours', attributes: { secret: 'from-rootly' } });
    Object.assign(endpoints.at(-1).attributes, JSON.parse(body).data.attributes);
    return { json: { data: endpoints.at(-1) } };
  };
  const { t, deliver, titles, webhook_url } = await connected('rootly', answer, { webhook_secret: undefined });
  await t.publish({ a: ['rootly.onIncident', { events: ['incident.created'] }] }, [], 'one');
  await t.publish(
    { a: ['rootly.onEvent', { severity: ['sev1'], service: ['shop'], visibility: 'external' }] },
    [],
    'two',
  );
  await t.publish({ a: ['rootly.onIncidentTimelineEvent', { team: ['db'] }] }, [], 'three');
  const event_types = ['incident.created', 'incident_event.created', 'incident_event.updated'];
  expect(endpoints).toMatchObject([{ id: 'theirs' }, { attributes: { url: webhook_url, event_types } }]);

  const send = (type, data, secret = 'from-rootly') =>
    deliver({ event: { id: crypto.randomUUID(), type }, data }, (body) => ({
      'x-rootly-signature': `t=17,v1=${hmac(`17${body}`, secret)}`,
    }));
  const entry = { id: 'e1', incident_id: 'i1', kind: 'event', event: 'Fixed', visibility: 'external' };
  expect(await send('incident.created', { title: 'forged' }, 'guess')).toBe(403);
  await send('incident.created', { title: 'Down' });
  down = true;
  expect(await send('incident_event.created', entry)).toBe(503);
  down = false;
  await send('incident_event.created', entry);
  await send('incident_event.updated', entry);
  await send('incident_event.created', { ...entry, id: 'e2', visibility: 'internal' });
  await send('incident_event.created', { ...entry, id: 'e3', kind: 'trail' });
  expect(await titles()).toEqual(['Down', 'Fixed']);
  expect(await t.call('connections.check')).toMatchObject([{ ok: true }]);
});

test('Sentry: the issue is two `data` deep', async () => {
  const { t, deliver, titles } = await connected('sentry');
  await t.publish({
    a: [
      'sentry.onIssue',
      { project: 'shop', actions: ['created'], customName: 'new {{ root().data.data.issue.title }}' },
    ],
  });
  for (const slug of ['mail', 'shop']) {
    const json = { action: 'created', data: { issue: { title: slug, project: { slug } } } };
    await deliver(json, (body) => ({ 'sentry-hook-resource': 'issue', 'sentry-hook-signature': hmac(body) }));
  }
  expect(await titles()).toEqual(['new shop']);
});

const mention = { event_id: 'Ev1', event: { type: 'app_mention', channel: 'C0OPS', text: 'ping <!channel>' } };
const echo = [
  {
    on: ['slack.onAppMention', { channel: 'C0OPS' }],
    say: ['slack.sendTextMessage', { channel: 'C0OPS', text: '*{{ root().data.text }}*' }],
  },
  ['on > say'],
];

test('Slack: the Events API is signed and fresh, and `ok: false` is a failure', async () => {
  const { t, deliver } = await connected('slack', () => ({ json: { ok: false, error: 'not_in_channel' } }));
  await t.publish(...echo);
  const at = (time) => (body) => ({
    'x-slack-request-timestamp': String(time),
    'x-slack-signature': `v0=${hmac(`v0:${time}:${body}`)}`,
  });
  const now = t.clock.now() / 1000;
  expect([await deliver(mention, at(now - 301)), await deliver(mention, at(now))]).toEqual([403, 200]);
  expect(await t.runs()).toMatchObject([{ at: { error: 'Slack answered not_in_channel' } }]);
});

test('Slack: a destination with a bot serves as the connection, over Socket Mode', async () => {
  const slack = await startSlackBot();
  const t = await startWorkflows({
    destinations: [{ name: 'chat', ...slack.destination, app_token: slack.app_token }],
  });
  await t.publish(...echo);
  const socket = await slack.until(() => slack.sockets[0]);
  socket.send(JSON.stringify({ envelope_id: '1', type: 'events_api', payload: mention }));
  await expect.poll(t.runs, { timeout: 20_000 }).toMatchObject([{ state: 'passed' }]);
  expect(slack.requests.at(-1).json.text).toBe('*ping &lt;!channel&gt;*');
});

test('Dash0: the worst issue chooses the channel; a check names a token that is refused', async () => {
  const result = [
    { metric: { dash0_check_rule_name: 'latency' }, value: [0, '1'] },
    { metric: { dash0_check_rule_name: 'errors' }, value: [0, '2'] },
  ];
  const { t } = await connected('dash0', () => ({ json: { status: 'success', data: { result } } }));
  const only = (...checkRules) => ['dash0.listIssues', { checkRules }];
  await t.publish({ go, a: only(), b: only('latency'), c: only('disk') }, ['go > a', 'go > b', 'go > c']);
  expect(await t.path(await t.start())).toEqual(['a critical', 'b degraded', 'c clear']);
  await t.call('secrets.set', { name: 's', values: { token: 'expired' } });
  expect(await t.call('connections.check')).toMatchObject([
    { ok: false, detail: 'main answered 401: Bad credentials' },
  ]);
});
