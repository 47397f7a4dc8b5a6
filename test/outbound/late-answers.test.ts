import { expect, test } from 'vitest';
import { startNtfy } from '../support/services/ntfy.ts';
import { startPushover } from '../support/services/pushover.ts';
import { startTwilio } from '../support/services/twilio.ts';
import { linkIn, pagingThrough, stateOf } from './paging.ts';

const polled = {
  ntfy: {
    start: startNtfy,
    destination: { reply_topic: 'tocsin-replies' },
    answer: (service) => service.tap(service.received.at(-1), 'Acknowledge'),
  },
  pushover: { start: startPushover, answer: (service) => service.acknowledge() },
  sms: { start: startTwilio, answer: (service) => service.text('+15555550101', 'ack 1') },
};

test.each(Object.entries(polled))(
  '%s: an answer given before the group fired again does not take it, and one given after does',
  async (by, { start, destination, answer }) => {
    const steps = [{ notify: { users: ['ada'], important: true } }];
    const { t, service } = await pagingThrough(start, { by, destination, steps });
    await t.fire('disk');
    await t.call('groups.acknowledge', { numbers: [1] }, 'ben');
    await t.advance('6s');
    await answer(service);
    await t.advance('2s');
    // Someone else is paged first this time, which sets the polling going again.
    await t.apply({ chains: [{ name: 'page', steps: [{ send: { to: 'out' } }, { wait: '1m' }, ...steps] }] });
    await t.fire('disk', { severity: 'critical' });
    await t.advance('2m');
    expect(await stateOf(t)).toBe('firing');
    await answer(service);
    await t.advance('15s');
    expect(await stateOf(t)).toBe('acknowledged by ada');
    expect((await t.pages()).filter((page) => page === `ada ${by} #1`)).toHaveLength(2);
  },
);

async function askedToJoin(start, by, destination) {
  const { t, service } = await pagingThrough(start, { by, destination, steps: [{ wait: '1d' }] });
  await t.fire('disk');
  await t.call('groups.acknowledge', { numbers: [1] }, 'ben');
  await t.call('groups.add_responders', { number: 1, to: [{ kind: 'user', name: 'ada', important: true }] }, 'ben');
  await t.expectPages(`ada ${by} #1`);
  return { t, service };
}

test.each(Object.entries(polled))(
  '%s: a responder answers for a group that someone has',
  async (by, { start, destination, answer }) => {
    const { t, service } = await askedToJoin(start, by, destination);
    await t.advance('2s');
    await answer(service);
    await t.advance('1m');
    expect((await t.timeline(1)).at(-1)).toBe('ada is on it too');
    expect(await stateOf(t)).toBe('acknowledged by ben');
  },
);

test("a responder's link has a button to say that they are on it", async () => {
  const { t, service } = await askedToJoin(startNtfy, 'ntfy');
  const link = linkIn(JSON.stringify(service.received[0]));
  expect((await t.request('GET', link)).text).toContain('value="acknowledge">I am on it too');
  expect((await t.post(link, 'do=acknowledge')).text).toContain('you are on it too');
  expect(await t.timeline(1)).toContain('ada is on it too');
});
