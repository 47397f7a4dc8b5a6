import { expect, test, vi } from 'vitest';
import { startTelegram } from '../support/services/telegram.ts';
import { pagingThrough, stateOf } from './paging.ts';

const listening = () => pagingThrough(startTelegram, { by: 'telegram', destination: { buttons: true } });

test('a button acts as the user who pressed it, across a restart, and the message follows the group', async () => {
  const { t, service } = await listening();
  await t.fire('disk');
  const [message] = service.received;
  expect(message.chat_id).toBe('1001');
  expect(await service.press(666, message, 'Acknowledge')).toContain('set contacts.telegram to "666"');
  expect(await service.press(1003, message, 'Acknowledge')).toContain('needs the receiver role');
  expect(await stateOf(t)).toBe('firing');

  await t.restart();
  expect(await service.press(1001, message, 'Acknowledge')).toBe('#1 acknowledged.');
  await t.expectPages('ada telegram #1', 'ada telegram acknowledged #1');
  expect(service.messages.get(message.message_id).text).toContain('Acknowledged by ada');
  expect(await service.press(1002, message, 'Resolve')).toBe('#1 resolved.');
  await t.expectPages('ada telegram resolved #1');
  expect([...service.messages.values()]).toMatchObject([{ buttons: [] }]);

  await service.say(4711, '/start');
  expect(service.received.at(-1)).toMatchObject({ chat_id: 4711, text: expect.stringContaining('"4711"') });
});

test('another reader of the updates is reported, until it stops', async () => {
  const { t, service, out } = await pagingThrough(startTelegram);
  service.next(...Array(9).fill({ status: 409, json: { ok: false } }));
  await t.apply({ destinations: [{ ...out, buttons: true }] });
  const check = async () => expect(await t.groups('resolved')).toHaveLength(1);
  await vi.waitFor(() => t.advance('20s').then(check), { interval: 1, timeout: 20_000 });
  expect(await t.timeline(1)).toContainEqual(expect.stringContaining('opened by tocsin'));
});

test('a chat that became a supergroup is followed to its new id', async () => {
  const { t, service } = await pagingThrough(startTelegram);
  service.moved.set(-100, -1_000_200);
  await t.fire('disk');
  await t.recover('disk');
  expect(service.received.map(({ chat_id }) => chat_id)).toEqual([-1_000_200, -1_000_200]);
  await t.expectPages('out #1', 'out resolved #1');
});
