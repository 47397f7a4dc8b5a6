import { expect, test } from 'vitest';
import { tellPerson } from '../../../src/engine/escalation/notices.ts';
import { consoleAttached, consoleUsed } from '../../../src/engine/people/presence.ts';
import { notify, start, wait, withRules } from './team.ts';

const paging = (rules, steps = [notify('ada')]) => start(steps, { users: [withRules(rules)] });

const sitDown = (t) =>
  t.engine.change('ada', async (change) => {
    await consoleAttached(change, 'one');
    await consoleUsed(change);
  });

test('push, wait 5m, call; paged at 0 and 3m: the call still comes at 5m, once', async () => {
  const t = await paging({ default: ['push', wait('5m'), 'call'] }, [notify('ada'), wait('3m'), notify('ada')]);
  await t.fire('disk');
  await t.expectPages('ada ntfy #1');
  await t.expectAfter('3m', 'ada ntfy #1');
  expect(await t.next()).toBe('ada by call at 10:05:00');
  await t.expectAfter('2m', 'ada call #1');
  await t.expectAfter('1h');
});

test.each([
  ['an alert', (t) => t.fire('disk')],
  ['a direct page', (t) => t.call('pages.send', { to: [{ kind: 'user', name: 'ada' }], title: 'help' })],
  ['an important page', (t) => t.call('pages.send', { chain: 'main', important: true, title: 'help' })],
])('call, wait 1m, SMS; %s acknowledged at 20s sends no SMS', async (_, open) => {
  const t = await paging({ default: ['call', wait('1m'), 'sms'] });
  await open(t);
  await t.expectPages('ada call #1');
  await t.advance('20s');
  await t.ack();
  await t.expectAfter('1h');
});

test('the console rule and its wait are skipped for someone who is not at one', async () => {
  const t = await paging({ default: ['console', wait('2m'), 'sms'] });
  await t.fire('a');
  await t.expectPages('ada sms #1');
  expect(await t.timeline(1)).toContain('paging ada by sms; skipped console (not at one)');
  await sitDown(t);
  await t.fire('b');
  await t.expectPages('ada console #2');
  await t.expectAfter('2m', 'ada sms #2');
  expect(await t.events(2, 'page.console')).toMatchObject([{ at_console: true }]);
});

test("a wait that follows another channel is not the console's", async () => {
  const t = await paging({ important: ['console', 'ntfy', wait('1m'), 'call'] }, [
    { notify: { users: ['ada'], important: true } },
  ]);
  await t.fire('disk');
  await t.expectPages('ada ntfy #1');
  await t.restart('30s');
  await t.expectAfter('30s', 'ada call #1');
  expect(t.push.requests[0].json).toMatchObject({ topic: 'ada-pager', priority: 5 });
});

test('someone with no rules gets every channel they have at once, and once however many steps name them', async () => {
  const t = await paging(undefined, [notify('ada'), { notify: { team: 'platform' } }]);
  await t.fire('disk');
  await t.expectPages('ada console #1', 'ada sms #1', 'ada call #1', 'ada ntfy #1');
});

test('a channel with no contact or no destination is said, and its wait is not kept', async () => {
  const rules = { default: ['telegram', wait('5m'), 'email', wait('5m'), { id: 'N1', by: 'sms' }] };
  const t = await start([notify('ada')], { users: [{ ...withRules(rules), email: 'ada@example.com' }] });
  await t.fire('disk');
  await t.expectPages('ada sms #1');
  expect(await t.timeline(1)).toContain(
    'paging ada by sms; skipped telegram (no telegram contact), email (no destination carries it)',
  );
});

test('someone disabled between two rules hears no more', async () => {
  const t = await paging({ default: [wait('1m'), 'sms', wait('1m'), 'call'] });
  await t.fire('disk');
  await t.expectAfter('1m', 'ada sms #1');
  await t.call('users.disable', { name: 'ada' });
  await t.expectAfter('1h');
  expect(await t.timeline(1)).toContain('for ada, skipped the rest (ada is disabled)');
});

test.each([
  [undefined, 'ntfy'],
  [{ default: ['call', wait('5m'), 'sms'] }, 'sms'],
  [{ default: ['call'] }, 'ntfy'],
])('with the rules %j a notice comes by %s, and never by a call', async (rules, channel) => {
  const t = await paging(rules);
  await t.engine.change('tocsin', async (change) => tellPerson(change, 'ada', { title: 'Shift', text: 'In 1h' }));
  await t.expectPages(`ada ${channel} notice`);
});

test('notify test tries each channel once and says what happened', async () => {
  const t = await paging({ default: ['slack'] });
  t.push.next({ status: 500 });
  const trials = await t.call('notify.test', {}, 'ada');
  expect(trials.map(({ channel, result }) => `${channel} ${result}`)).toEqual([
    'console skipped',
    'sms delivered',
    'call delivered',
    'ntfy failed',
    'slack skipped',
  ]);
  await t.advance('1h');
  await t.expectPages('ada sms notice', 'ada call notice');
  await t.apply({ users: [{ name: 'rae', role: 'receiver' }] });
  await expect(t.call('notify.test', { user: 'ada' }, 'rae')).rejects.toThrow('needs the editor role');
});
