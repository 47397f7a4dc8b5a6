import { expect, test } from 'vitest';
import { noticeGiven } from '../../src/contract/escalation/events.ts';
import { eventsAfter } from '../../src/store/event-log.ts';
import { primary, start } from './schedule-team.ts';

const weekly = (notices) => ({ ...primary, layers: [primary.layers[0]], notices });

/** Gives the notices since it was last called. */
function inbox(t) {
  let seen = 0;
  return async () => {
    const events = await eventsAfter(t.engine.store.db, seen, 10_000);
    seen = events.at(-1)?.id ?? seen;
    return events
      .filter(({ type }) => type === noticeGiven.type)
      .map(({ data }) => `${data.user}: ${data.title}. ${data.text}`);
  };
}

test('people are told before a shift and at its handoff, once each, on their own clock', async () => {
  const t = await start([weekly({ before: ['1d', '1h'], handoff: true })]);
  const told = inbox(t);
  const shift = 'Your shift begins Mon 12 Jan 03:00 (America/New_York) and ends Mon 19 Jan 03:00 (America/New_York).';
  await t.advanceTo('2026-01-11T07:59Z');
  expect(await told()).toEqual([]);
  await t.advance('1m');
  expect(await told()).toEqual([`ben: You go on call for primary in 1d. ${shift}`]);
  await t.restart();
  await t.apply({ users: [{ name: 'zoe' }] });
  await t.advance('23h');
  expect(await told()).toEqual([`ben: You go on call for primary in 1h. ${shift}`]);
  await t.advance('1h');
  expect(await told()).toEqual([
    'ben: You are on call for primary. You take over from ada. Your shift ends Mon 19 Jan 03:00 (America/New_York).',
    'ada: Your shift on primary is over. On call now: ben.',
  ]);
});

test('reminders missed in an outage come as one, to whoever now has the shift', async () => {
  const t = await start([weekly({ before: ['1d', '1h'] })]);
  await t.call('overrides.create', { schedule: 'primary', from: '2026-01-12T09:00' }, 'rae');
  await t.advanceTo('2026-01-11T07:30Z');
  await t.restart('1d');
  await t.advance('1h');
  expect(await inbox(t)()).toEqual([expect.stringContaining('rae: You go on call for primary in 30m.')]);
});

test('a schedule that asks for no notices gives none', async () => {
  const t = await start();
  await t.advance('8d');
  expect(await inbox(t)()).toEqual([]);
});

test('a swap request reaches the rest of the rotation, and its answer the one who asked', async () => {
  const t = await start([weekly()]);
  const told = inbox(t);
  const when = 'Mon 12 Jan 09:00 to Mon 19 Jan 09:00 (Europe/Berlin)';
  await t.call('swaps.request', { schedule: 'primary' }, 'ben');
  expect(await told()).toEqual(
    ['ada', 'cho'].map((user) => `${user}: ben asks for cover on primary. ${when}. To take it: tocsin swap take 1`),
  );
  await t.call('swaps.take', { id: 1 }, 'cho');
  expect(await told()).toEqual([`ben: cho covers for ben on primary. Swap 1, ${when}.`]);
  await t.call('swaps.cancel', { id: 1 }, 'cho');
  expect(await told()).toEqual([`ben: cho withdrew a swap: ben keeps their time on primary. Swap 1, ${when}.`]);
});
