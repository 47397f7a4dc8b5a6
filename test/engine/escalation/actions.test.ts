import { expect, test } from 'vitest';
import { scripts } from '../../support/tocsin.ts';
import { notify, people, send, start, wait } from './team.ts';

const user = (name, important) => ({ kind: 'user', name, important });
const escalate = async (t) => (await t.call('groups.escalate', { numbers: [1] }, 'ada'))[0];

test('escalate now passes every wait up to the next page, and the waits after it count from then', async () => {
  const weekend = { during: { windows: ['sat-sun 09:00-17:00'] } };
  const t = await start([notify('ada'), wait('1h'), weekend, notify('ben'), wait('5m'), notify('cho')]);
  await t.fire('disk');
  await t.advance('1m');
  await escalate(t);
  await t.expectPages('ada sms #1', 'ben sms #1');
  await t.expectAfter('5m', 'cho sms #1');
  await t.expectAfter('1w');
  expect(await escalate(t)).toMatchObject({ changed: false, reason: 'its chain has nobody further; add a responder' });
});

test('someone who took a group hands it to the next step, not back to themselves', async () => {
  const t = await start([notify('ada'), wait('1h'), notify('ben')]);
  await t.fire('disk');
  await t.expectPages('ada sms #1');
  await t.ack();
  expect(await escalate(t)).toMatchObject({ changed: true, state: 'firing' });
  await t.expectPages('ben sms #1');
});

test('escalating never hastens a resolve', async () => {
  const t = await start([send('hook'), wait('1h'), { resolve: true }]);
  await t.fire('disk');
  await t.expectPages('hook #1');
  expect(await escalate(t)).toMatchObject({ changed: false, state: 'firing' });
});

test('a responder is paged for a group that someone has, until they acknowledge too', async () => {
  const ben = { ...people[1], notify: { default: ['sms', wait('1m'), 'call', wait('1m'), 'call'] } };
  const t = await start([notify('ada')], { users: [people[0], ben] });
  await t.fire('disk');
  await t.ack();
  await t.call('groups.add_responders', { number: 1, to: [user('ben')], note: 'it is the database' }, 'ada');
  await t.expectPages('ada sms #1', 'ben sms #1');
  expect(t.phone.requests.at(-1).form.Body).toContain('ada asks you to join: it is the database');
  expect(await t.next()).toBe('ben by call at 10:01:00');
  await t.expectAfter('1m', 'ben call #1');
  await t.ack(1, 'ben');
  await t.expectAfter('1h');
  expect(await t.group(1)).toMatchObject({ acknowledged_by: 'ada', paged: ['ada', 'ben'], next: { text: 'with ada' } });
  expect(await t.timeline(1)).toContain('ben is on it too');
});

test('a responder can be added to a group with no chain, but not to one that is over', async () => {
  const t = await start([notify('ada')], { integrations: [scripts] });
  await t.fire('disk');
  await t.call('groups.add_responders', { number: 1, to: [user('cho', true)] });
  await t.expectPages('cho call #1');
  await t.recover('disk');
  await t.expectPages('cho call resolved #1');
  await expect(t.call('groups.add_responders', { number: 1, to: [user('ben')] })).rejects.toThrow('is resolved');
});

test('a direct page reaches whom it names, and again when it is reopened', async () => {
  const t = await start([send('hook')]);
  const group = await t.call('pages.send', { to: [user('ben'), user('cho', true)], title: 'Checkout is down' }, 'ada');
  expect(group).toMatchObject({ severity: 'critical', paged: ['ben', 'cho'], labels: { paged_by: 'ada' } });
  await t.expectPages('ben sms #1', 'cho call #1');
  await t.call('groups.resolve', { numbers: [1] });
  await t.expectPages('ben sms resolved #1', 'cho call resolved #1');
  await t.call('groups.unresolve', { numbers: [1] });
  await t.expectPages('ben sms #1', 'cho call #1');
  await t.call('pages.send', { to: [{ kind: 'team', name: 'platform' }], important: true, title: 'All hands' });
  await t.expectPages('ada call #2', 'ben call #2', 'cho call #2');
  expect((await t.timeline(2))[0]).toBe('opened by direct-page → team platform');
});

test('a page to a chain is not said to have taken a route', async () => {
  const t = await start([send('hook')]);
  await t.call('pages.send', { chain: 'main', title: 'help' });
  await t.expectPages('hook #1');
  expect((await t.timeline(1))[0]).toBe('opened by direct-page → chain main');
});

test('a page to someone who cannot be paged is refused, and opens nothing', async () => {
  const t = await start([send('hook')], { users: [...people, { name: 'vic', role: 'viewer' }] });
  const page = (name) => t.call('pages.send', { to: [user('ada'), user(name)], title: 'help' });
  await expect(page('vic')).rejects.toThrow('vic is a viewer');
  await expect(page('benn')).rejects.toThrow(/no user "benn".*ben/);
  await expect(t.call('pages.send', { title: 'help' })).rejects.toThrow('either `to` or `chain`');
  expect(await t.groups()).toEqual([]);
});
