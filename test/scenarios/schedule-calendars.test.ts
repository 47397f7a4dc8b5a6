import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCall } from '../../src/engine/schedules/on-call.ts';
import { calendarText, vevent } from '../engine/schedules/plans.ts';
import { scratchFolder } from '../support/scratch.ts';
import { hang } from '../support/stand-in.ts';
import { standIn } from '../support/tocsin.ts';
import { eventTexts, onNow, primary, start, warnings } from './schedule-team.ts';

const daily = (who, ...more) => vevent(who, who, 'DTSTART;VALUE=DATE:20260101', 'RRULE:FREQ=DAILY', ...more);
const rota = (who) => calendarText(daily(who, 'SEQUENCE:0')).replace(`UID:${who}`, 'UID:1');

async function withFeed(text) {
  const feed = { text };
  const server = await standIn(() => feed);
  const t = await start([{ name: 'rota', calendar: { url: `${server.url}/private-key/basic.ics` } }]);
  return { t, feed, server };
}

test('a changed SUMMARY with the same SEQUENCE comes with the next fetch, and the old copy stays known', async () => {
  const { t, feed } = await withFeed(rota('ada'));
  feed.text = rota('ben');
  await t.advance('9m');
  expect(await onNow(t)).toEqual(['ada']);
  await t.restart('1m');
  expect(await onNow(t)).toEqual(['ben']);
  expect((await onCall(await t.engine.view(), t.clock.now() - 1)).users('rota', t.clock.now())).toEqual(['ada']);
  expect(await t.groups()).toEqual([]);
});

test('new stamps and a new order are not a new copy', async () => {
  const events = (stamp) => ['ada', 'ben'].map((who) => daily(who, `DTSTAMP:${stamp}`));
  const { t, feed, server } = await withFeed(calendarText(...events('20260105T100000Z')));
  feed.text = calendarText(...events('20260105T101000Z').reverse());
  await t.advance('10m');
  expect(server.requests).toHaveLength(2);
  expect(await eventTexts(t, 'schedule.calendar_changed')).toHaveLength(1);
});

test('a feed that turns to garbage keeps its last good copy, shows the line, and raises an alert', async () => {
  const { t, feed } = await withFeed(rota('ada'));
  feed.text = rota('ben').replace('20260101', 'soon');
  await t.advance('10m');
  await t.restart();
  expect(await onNow(t)).toEqual(['ada']);
  const [{ calendars, warnings: shown }] = await t.call('schedules.list');
  expect(calendars).toMatchObject([{ good_at: '2026-01-05T10:00:00.000Z', error: expect.stringMatching(/^line 6: /) }]);
  expect(shown[0]).toContain('The copy of Mon 5 Jan 10:00 (UTC) still serves');
  expect(await warnings(t)).toEqual([]);
  await t.advance('20m');
  expect(await warnings(t)).toEqual(['The calendar of schedule rota cannot be read']);
  feed.text = rota('ben');
  await t.advance('2m');
  expect([await onNow(t), await warnings(t)]).toEqual([['ben'], []]);
});

test('each way a fetch fails is named, and the address is never shown', async () => {
  const { t, server } = await withFeed(rota('ada'));
  const errorAfter = async (answer) => {
    server.next(answer);
    return (await t.call('schedules.refresh', { schedule: 'rota' }))[0].error;
  };
  expect(await errorAfter({ status: 404 })).toBe('the server answered 404');
  expect(await errorAfter({ text: 'x'.repeat(11 * 2 ** 20) })).toContain('larger than 10 MiB');
  expect(await errorAfter({ status: 302, headers: { location: `${server.url}/moved.ics` } })).toBeNull();
  server.close();
  expect(await errorAfter({})).toMatch(/^connection/);
  expect(await onNow(t)).toEqual(['ada']);
  const exported = await t.call('config.export');
  const seen = [exported, await t.call('schedules.list'), await eventTexts(t, 'schedule.calendar_checked')];
  expect(JSON.stringify(seen)).not.toContain('private-key');
  expect((await t.apply(exported)).changes).toEqual([]);
});

test('a calendar that hangs holds up no other, and one taken out of the config is fetched no more', async () => {
  const { t, server } = await withFeed(rota('ada'));
  const slow = await standIn(() => hang);
  t.hangs = (pool) => pool.endsWith(new URL(slow.url).host);
  await t.apply({ schedules: [{ name: 'slow', calendar: { url: slow.url } }] });
  await t.advance('10m');
  expect(server.requests).toHaveLength(2);
  await t.apply({ schedules: [{ name: 'rota', layers: [{ rotate: ['cho'] }] }] });
  await t.advance('20m');
  expect([await onNow(t), server.requests.length]).toEqual([['cho'], 2]);
});

test('a UTF-16 file of overrides wins over the layers, and a name nobody has raises an alert', async () => {
  const file = join(scratchFolder(), 'overrides.ics');
  const t = await start([{ ...primary, overrides_calendar: { file } }]);
  expect((await t.call('schedules.list'))[0].calendars[0].error).toBe('no such file');
  const day = (uid, who, date) => vevent(uid, who, `DTSTART;VALUE=DATE:${date}`);
  const text = calendarText(day(1, 'ADA@example.com', '20260105'), day(2, 'Zoë', '20260120'));
  writeFileSync(file, Buffer.from(`\ufeff${text}`, 'utf16le'));
  await t.advance('2m');
  const [now] = await t.call('schedules.oncall');
  expect(now.reasons).toMatchObject([
    { user: 'ada', why: 'event "ADA@example.com" in the overrides calendar of primary' },
  ]);
  expect(await warnings(t)).toEqual(['Schedule primary names someone who cannot be paged']);
  expect((await t.call('schedules.list'))[0].warnings[0]).toContain('"Zoë" is due on call Tue 20 Jan 00:00');
  await t.apply({ users: [{ name: 'Zoë' }] });
  expect(await warnings(t)).toEqual([]);
});

test('a preview fetches a calendar, and knows people who are not applied yet', async () => {
  const t = await start();
  const { url } = await standIn(() => ({ text: rota('zoe@example.com') }));
  const asked = { schedule: { name: 'new', calendar: { url } }, for: '1h' };
  expect((await t.call('schedules.preview', asked)).unknown).toMatchObject([{ name: 'zoe@example.com' }]);
  const users = [{ name: 'zoe', email: 'zoe@example.com' }];
  expect((await t.call('schedules.preview', { ...asked, users })).shifts).toMatchObject([{ user: 'zoe' }]);
});
