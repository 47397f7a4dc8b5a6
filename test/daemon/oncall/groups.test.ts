import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { startOnCall } from '../../support/oncall-api.ts';
import { scripts, standIn } from '../../support/tocsin.ts';

const titles = (groups) => groups.map(({ title }) => title);

test('groups and alerts are listed, filtered and acted on', async () => {
  const { t, api, as, ids } = await startOnCall({
    integrations: [scripts, { name: 'am', type: 'alertmanager', key: 'k' }],
  });
  await t.fire('disk');
  await t.advance('1h');
  const alerts = [{ status: 'firing', labels: { alertname: 'cpu', env: 'prod' } }];
  await t.post('/integrations/v1/alertmanager/k/', {
    status: 'firing',
    groupKey: 'g',
    groupLabels: { alertname: 'cpu' },
    alerts,
  });
  const [cpu, disk] = await api.list('alert_groups?state=new');
  expect(disk).toMatchObject({
    state: 'firing',
    integration_id: ids.scripts,
    last_alert: { payload: { title: 'disk' } },
  });
  for (const filter of [
    'label=env:prod',
    `integration_id=${ids.am}`,
    'started_at=2026-01-05T10:30:00_2026-01-06T00:00:00',
  ]) {
    expect(titles(await api.list(`alert_groups?${filter}`)), filter).toEqual([cpu.title]);
  }
  expect(await api.list('alerts?search=disk')).toEqual([disk.last_alert]);
  expect(await api.list('alerts?search=DISK')).toEqual([disk.last_alert]);
  expect(await api.list(`alerts?alert_group_id=${cpu.id}&id=${cpu.last_alert.id}`)).toHaveLength(1);

  const act = async (action, body) => (await as.cho.send('POST', `alert_groups/${disk.id}/${action}`, body)).status;
  expect([await act('unacknowledge'), await act('acknowledge'), await act('acknowledge')]).toEqual([400, 200, 400]);
  expect(await api.get(`alert_groups/${disk.id}`)).toMatchObject({ state: 'acknowledged', acknowledged_by: ids.cho });
  expect([await act('silence', { delay: 60 }), await act('unacknowledge'), await act('silence')]).toEqual([
    400, 200, 400,
  ]);
  expect(await act('silence', { delay: 60 })).toBe(200);
  await t.advance('1m');
  expect([await act('unsilence'), await act('silence', { delay: -1 }), await act('unsilence')]).toEqual([
    400, 200, 200,
  ]);
  expect([await act('unresolve'), await act('resolve'), await act('unresolve')]).toEqual([400, 200, 200]);
});

test('notes are the timeline’s, and only their author or an admin changes them', async () => {
  const { t, api, as, ids } = await startOnCall();
  await t.fire('disk');
  const [group] = await api.list('alert_groups');
  await t.call('groups.note', { numbers: [1], text: 'from the console' }, 'ben');
  const note = await as.cho.create('resolution_notes', { alert_group_id: group.id, text: 'first' });
  expect(await as.cho.put(`resolution_notes/${note.id}`, { text: 'second' })).toEqual({ ...note, text: 'second' });
  expect(await api.list(`resolution_notes?alert_group_id=${group.id}`)).toMatchObject([
    { author: ids.cho, text: 'second' },
    { author: ids.ben, text: 'from the console' },
  ]);
  expect((await as.ben.send('DELETE', `resolution_notes/${note.id}`)).status).toBe(403);
  await api.delete(`resolution_notes/${note.id}`);
  expect((await api.send('GET', `resolution_notes/${note.id}`)).status).toBe(404);
  expect((await t.timeline(1)).slice(-3)).toEqual([
    'note by cho: first',
    'note changed by cho to: second',
    'note withdrawn by ada',
  ]);
});

test('a wipe blanks what was sent, and a delete waits until those who were told hear of the end', async () => {
  const hook = await standIn();
  const { t, api } = await startOnCall({
    destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
    chains: [{ name: 'main', steps: [{ send: { to: 'hook' } }] }],
    integrations: [{ ...scripts, chain: 'main' }],
  });
  for (const id of ['a', 'b', 'c']) await t.fire(id, { title: `hunter2 ${id}`, message: 'hunter2' });
  await t.call('groups.attach', { numbers: [3], to: 2 });
  const [, second, first] = await api.list('alert_groups');
  await t.pages();
  await api.delete(`alert_groups/${first.id}`);
  expect(await api.get(`alert_groups/${first.id}`)).toMatchObject({ state: 'resolved', title: 'Wiped by ada' });
  for (const table of ['alerts', 'signals', 'deliveries', 'events']) {
    const rows = await t.engine.store.db.selectFrom(table).selectAll().where('group_number', '=', 1).execute();
    expect(JSON.stringify(rows), table).not.toContain('hunter2');
  }

  hook.next({ status: 500 }, { status: 500 });
  await api.delete(`alert_groups/${second.id}`, { mode: 'delete' });
  await t.advance('5m');
  expect((await api.send('GET', `alert_groups/${second.id}`)).status).toBe(404);
  const ends = hook.requests.filter(({ status, json }) => status === 200 && json.type === 'alert_group.resolved');
  expect(ends.map(({ json }) => json.data.group.number)).toEqual([1, 2]);
  expect(await t.groups('open')).toMatchObject([{ number: 3, state: 'firing', attached_to: null }]);
  await t.pages();
});

test('a direct page, more responders, and maintenance', async () => {
  const chains = [{ name: 'main', steps: [{ notify: { users: ['ada'] } }] }];
  const { t, api, ids } = await startOnCall({ chains, integrations: [{ ...scripts, chain: 'main' }] });
  const group = await api.post('escalation', { users: [{ id: ids.cho, important: true }], title: 'Help' });
  expect(group).toMatchObject({ title: 'Help', state: 'firing' });
  await t.expectPages('cho console #1');
  await api.post('escalation', { team: ids.platform, alert_group_id: group.id });
  await t.expectPages('ada console #1', 'ben console #1');
  expect((await api.send('POST', 'escalation', { title: 'nobody' })).status).toBe(400);

  await api.post(`integrations/${ids.scripts}/maintenance_start`, { mode: 'maintenance', duration: 3600 });
  expect(await api.get(`integrations/${ids.scripts}`)).toMatchObject({
    maintenance_mode: 'maintenance',
    maintenance_end_at: '2026-01-05T11:00:00.000Z',
  });
  await t.fire('disk');
  for (const _ of ['stop', 'again']) await api.post(`integrations/${ids.scripts}/maintenance_stop`);
  expect(titles(await t.groups('open'))).toEqual(['Help']);
});

test('send_sms texts a person through the destination that carries texts', async () => {
  const twilio = await standIn(() => ({ status: 201, json: { sid: 'SM1', status: 'queued' } }));
  const phone = {
    name: 'phone',
    type: 'twilio',
    url: twilio.url,
    account_sid: 'AC1',
    auth_token: 't',
    from: '+15555550100',
  };
  const { t, api } = await startOnCall({ destinations: [phone] });
  await api.post('send_sms', { email: 'ben@example.com', message: 'Call me' });
  await t.expectPages('ben sms notice');
  expect(twilio.requests[0].form).toMatchObject({ To: '+15555550102', Body: expect.stringContaining('Call me') });
  expect((await api.send('POST', 'make_call', { email: 'ada@example.com', message: 'x' })).json.detail).toContain(
    'no phone',
  );
});

test('a group is found by its id in an index, so history does not slow that', async () => {
  const { t } = await startOnCall();
  const { db } = await t.engine.view();
  const plan = await sql`explain query plan select * from groups where id = 'IAAAAAAAAAAAA'`.execute(db);
  expect(plan.rows.map(({ detail }) => detail)).toEqual([expect.stringMatching(/^SEARCH groups USING INDEX/)]);
});

test("a path or method that is not served is refused in OnCall's shape", async () => {
  const { api } = await startOnCall();
  for (const [method, path] of [
    ['GET', 'nothing/'],
    ['POST', 'users/'],
  ]) {
    const detail = `tocsin's OnCall API has no ${method} at this path.`;
    expect(await api.send(method, path)).toMatchObject({ status: 404, json: { detail } });
  }
});
