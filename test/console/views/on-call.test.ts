import { expect, test } from 'vitest';
import { startTocsin } from '../../support/tocsin.ts';
import { onRota, viewing } from './rota.ts';

test('each schedule and chain says who is on, their time, until when and who is next, through a handoff', async () => {
  const { t, screen } = await onRota('oncall', 'ada');
  await screen.sees(/You are on call for primary until Tue 09:00 \(23h\)/);
  await screen.selects(/primary +schedule +ada \(you\) +11:00 +○ away +Tue 09:00 \(23h\) +ben/);
  await screen.sees(/weekend +schedule +nobody +Sat 00:00 \(4d 14h\) +cho/);
  await screen.sees(/ops +chain +ada \(you\).*Tue 09:00/);
  await screen.sees('layer "daily" of primary');

  await t.advance('23h');
  await screen.selects(/primary +schedule +ben +04:00 night/);
  await screen.sees('Your next shift is primary, Wed 09:00 (in 1d)');
  await screen.press('G');
  await screen.sees(/routed from +scripts/);
});

test('one key takes the shift, and one pages whoever has it', async () => {
  const { t, screen } = await onRota('oncall', 'cho');
  await screen.selects('primary');
  await screen.press('p');
  await screen.sees('ada · 11:00 · ○ away');
  await screen.press('the database is gone', 'enter');
  await screen.sees('Paged ada: #1');
  await t.expectPages('ada console #1');
  expect((await t.group(1)).title).toBe('the database is gone');

  await screen.press('t');
  await screen.sees('in place of ada until Tue 09:00');
  await screen.press('y');
  await screen.sees('You are on call for primary until Tue 09:00');
  expect(await t.call('overrides.list')).toMatchObject([{ users: ['cho'], end: '2026-01-06T09:00:00.000Z' }]);
  await screen.selects('cho (you)');
  await screen.press('t');
  await screen.sees('it is already yours');
  await screen.press('j', 'p');
  await screen.sees('nobody is on call for weekend');
  await screen.press('enter');
  await screen.sees('▸ weekend');
  await screen.sees('Sat 10');
});

test('a viewer is told why they cannot page, and a filter narrows the rows', async () => {
  const { screen } = await onRota('oncall', 'vic');
  await screen.selects('primary');
  await screen.press('/', 'ada !chain', 'enter');
  await screen.sees('1 found');
  await screen.press('p');
  await screen.sees('it needs the receiver role, and vic has viewer');
  await screen.press('esc');
  await screen.sees('weekend');
});

test('with no schedule, the view gives config that makes one', async () => {
  const t = await startTocsin({ users: [{ name: 'ada' }, { name: 'ben' }] });
  const screen = await viewing(t, 'oncall');
  await screen.sees(/No schedules yet.*rotate: \["owner"\]/s);
  const { parse } = await import('yaml');
  await t.apply(parse(screen.text().match(/ schedules:.*start: \S+/s)[0]));
  await screen.selects(/primary +schedule +\S+ \(you\)/);
});

test('typing replaces what a form suggests, and a refusal takes the focus to its field', async () => {
  const { screen } = await onRota('oncall', 'ben');
  await screen.selects('primary');
  await screen.press('o');
  await screen.sees(/› Who +ben/);
  await screen.press('chx', 'enter', 'enter', '2h', 'enter', 'enter');
  await screen.sees('There is no user "chx"');
  await screen.sees(/› Who +chx *\n.*\n +Until +2h/);
  await screen.press('backspace', 'o', 'up', 'enter');
  await screen.selects(/primary .*cho/);
});

test('an editing key or a comma keeps what a form suggests', async () => {
  const { screen } = await onRota('oncall', 'ben');
  await screen.selects('primary');
  await screen.press('o');
  await screen.sees(/› Who +ben/);
  await screen.press(',cho', 'down', 'down', 'backspace', '5');
  await screen.sees(/Who +ben,cho\n.*\n › Until +2026-01-06 09:05/);
});
