import { expect, test } from 'vitest';
import { startPushover } from '../support/services/pushover.ts';
import { pagingThrough, stateOf } from './paging.ts';

const critical = { severity: 'critical' };

test('an emergency acknowledged in the app is acknowledged here, once', async () => {
  const { t, service } = await pagingThrough(startPushover, { by: 'pushover' });
  await t.fire('disk', critical);
  await t.advance('20s');
  service.acknowledge();
  await t.advance('5s');
  expect(await stateOf(t)).toBe('acknowledged by ada');
  await t.call('groups.unacknowledge', { numbers: [1] });
  await t.advance('20s');
  expect(await stateOf(t)).toBe('firing');
  expect(service.requests.filter(({ status }) => status !== 200)).toEqual([]);
  await t.expectPages('ada pushover #1', 'ada pushover acknowledged #1', 'ada pushover #1');
});

test('the ringing stops when the group is taken elsewhere, though Pushover is down at first', async () => {
  const { t, service } = await pagingThrough(startPushover, { by: 'pushover' });
  await t.fire('disk', critical);
  service.next({ status: 500 });
  await t.call('groups.acknowledge', { numbers: [1] });
  expect(service.ringing()).toBe(1);
  await t.advance('2s');
  expect(service.ringing()).toBe(0);
  expect(service.received).toHaveLength(1);
  await t.expectPages('ada pushover #1', 'ada pushover acknowledged #1');
});

test("a stranger's acknowledgment changes nothing here, and their key stays off the timeline", async () => {
  const { t, service } = await pagingThrough(startPushover);
  await t.fire('disk', critical);
  service.acknowledge('x'.repeat(30));
  await t.advance('20s');
  expect(await stateOf(t)).toBe('firing');
  const lines = (await t.timeline(1)).filter((line) => line.includes('acknowledged there, but not here'));
  expect(lines).toEqual([expect.not.stringContaining('xxx')]);
  await t.expectPages('out #1');
});
