import { expect, test } from 'vitest';
import { people, startOnCall } from '../support/oncall-api.ts';
import { scripts, standIn } from '../support/tocsin.ts';

const paging = (steps) => ({ chains: [{ name: 'main', steps }], integrations: [{ ...scripts, chain: 'main' }] });

test("each change of state is sent in order, as OnCall's event", async () => {
  const peer = await standIn((request) => ({ json: { ticket: request.path } }));
  const hook = (name, trigger, more) => ({ name, trigger, url: `${peer.url}/${name}`, ...more });
  const { t, ids } = await startOnCall({
    ...paging([{ notify: { users: ['ada'] } }, { wait: '1h' }, { notify: { users: ['ben'] } }]),
    webhooks: [
      hook('new', 'alert group created'),
      hook('all', 'status change'),
      hook('off', 'status change', { enabled: false }),
      hook('picky', 'resolve', { when: '{{ alert_payload.title == "other" }}' }),
    ],
  });
  await t.fire('disk', { message: 'first' });
  await t.fire('disk', { message: 'second' });
  expect(peer.requests[0].json).toMatchObject({
    event: { type: 'alert group created', time: '2026-01-05T10:00:00.000Z' },
    user: null,
    alert_group: { title: 'disk', state: 'firing', integration_id: ids.scripts },
    integration: { id: ids.scripts, type: 'formatted_webhook', name: 'scripts', team: null },
    notified_users: [{ id: ids.ada, username: 'ada', email: 'ada@example.com' }],
    users_to_be_notified: [{ username: 'ben' }],
  });
  const actions = ['acknowledge', 'unacknowledge', 'silence', 'unsilence', 'resolve', 'unresolve'];
  for (const action of actions) {
    await t.call(`groups.${action}`, { numbers: [1], ...(action === 'silence' && { for: '1h' }) }, 'ben');
  }
  const changes = peer.requests.slice(1);
  expect(changes.map(({ path, json }) => `${path} ${json.event.type}`)).toEqual(actions.map((each) => `/all ${each}`));
  expect(changes[0].json).toMatchObject({
    user: { username: 'ben' },
    alert_payload: { message: 'first' },
    alert_group_acknowledged_by: { id: ids.ben },
    responses: { [ids.new]: { ticket: '/new' } },
  });
  expect([changes[1].json.event, changes[2].json.event.until]).toEqual([
    { type: 'unacknowledge' },
    '2026-01-05T11:00:00.000Z',
  ]);
  expect(await t.timeline(1)).toContain('did not call webhook picky: its condition does not hold');
  await t.pages();
});

test('alert text stays text in the address, headers and body, and secrets stay out of the log', async () => {
  const peer = await standIn((request) => ({ text: `you sent ${request.headers.authorization}` }));
  const webhook = {
    name: 'ticket',
    trigger: 'escalation',
    url: `${peer.url}/t/{{ alert_payload.title }}?key=swordfish`,
    headers: '{"X-Title": "{{ alert_payload.title }}", "X-Key": "swordfish"}',
    data: '{"summary": "{{ alert_payload.title }}", "whole": {{ alert_payload | tojson }}}',
    username: 'u',
    password: 'swordfish',
  };
  const { t, api, as, ids } = await startOnCall({ ...paging([{ webhook: 'ticket' }]), webhooks: [webhook] });
  const title = 'a/b?c "q" \\ é 火';
  await t.fire('x', { title });
  const [request] = peer.requests;
  expect(request.url).toBe(`/t/${encodeURIComponent(title)}?key=swordfish`);
  expect(request.json).toMatchObject({ summary: title, whole: { title } });
  expect(request.headers).toMatchObject({
    'content-type': 'application/json',
    authorization: `Basic ${btoa('u:swordfish')}`,
  });

  const log = await as.ben.list(`webhooks/${ids.ticket}/responses`);
  expect(log).toMatchObject([{ status_code: 200, content: 'you sent (secret)', request_data: request.body }]);
  const shown = [log, await as.ben.list('webhooks'), await t.call('config.export'), await t.timeline(1)];
  expect(JSON.stringify(shown)).not.toContain('swordfish');

  await api.put(`webhooks/${ids.ticket}`, await api.get(`webhooks/${ids.ticket}`));
  await t.fire('y', { title: '..' });
  await t.fire('z');
  expect(await t.timeline(2)).toContainEqual(expect.stringContaining('leaves its path'));
  expect(peer.requests.map(({ headers }) => headers.authorization)).toEqual(
    Array(2).fill(request.headers.authorization),
  );
  const refused = await api.send('PUT', `webhooks/${ids.ticket}`, { url: 'http://{{ alert_payload.host }}/' });
  expect(refused.json.non_field_errors[0]).toContain('no template in its host');
});

test('no answer is tried again, across a restart; any status is final', async () => {
  const peer = await standIn(() => ({ status: 500 }));
  const { t } = await startOnCall({ webhooks: [{ name: 'hook', trigger: 'alert group created', url: peer.url }] });
  let drops = 2;
  peer.server.on('connection', (socket) => drops-- > 0 && socket.destroy());
  await t.fire('a');
  await t.restart('10s');
  await t.advance('5m');
  expect([peer.requests.length, (await t.timeline(1)).at(-1)]).toEqual([1, 'webhook hook answered 500']);
  peer.close();
  await t.fire('b');
  await t.advance('30s');
  expect((await t.timeline(2)).at(-1)).toBe('FAILED to call webhook hook: connection refused');
});

test("a person's webhook rule calls the personal webhook that they name", async () => {
  const peer = await standIn();
  const dee = { name: 'dee', contacts: { webhook: 'pager' }, notify: { default: ['webhook'] } };
  const { t } = await startOnCall({
    ...paging([{ notify: { users: ['dee'] } }]),
    users: [...people, dee],
    webhooks: [{ name: 'pager', trigger: 'personal notification', url: peer.url }],
  });
  await t.fire('disk');
  await t.advance('1m');
  expect(peer.requests.map(({ json }) => [json.event.type, json.user.username])).toEqual([
    ['personal notification', 'dee'],
  ]);
  expect((await t.timeline(1)).join()).not.toContain('NOBODY');
  peer.next({ status: 503 });
  await t.fire('cpu');
  expect((await t.timeline(2)).at(-1)).toContain('REACHED NOBODY');
});
