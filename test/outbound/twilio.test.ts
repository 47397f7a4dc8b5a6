import { expect, test } from 'vitest';
import { engineParts } from '../../src/daemon/parts.ts';
import { replay } from '../../src/engine/insight/replay/replay.ts';
import { twilioSignature } from '../../src/outbound/twilio/callbacks.ts';
import { readReply } from '../../src/outbound/twilio/replies.ts';
import { startTwilio } from '../support/services/twilio.ts';
import { standIn } from '../support/tocsin.ts';
import { pagingThrough, stateOf } from './paging.ts';

const [ADA, BEN, VIC] = ['+15555550101', '+15555550102', '+15555550103'];

async function reply({ t, service }, from, body) {
  const before = service.received.length;
  service.text(from, body);
  await t.advance('15s');
  return service.received
    .slice(before)
    .flatMap(({ to, text }) => (to === from && text.startsWith('tocsin:') ? text : []))[0];
}

test('a reply acknowledges with no public address, but only from a user whose role allows it', async () => {
  const paging = await pagingThrough(startTwilio, { by: 'sms' });
  const { t, service } = paging;
  service.text(ADA, 'resolve 1');
  await t.advance('1m');
  await t.fire('disk');
  expect(service.received[0].text).toMatch(/^\[WARNING] #1 disk\n.*\nReply ACK 1 to acknowledge$/);

  expect(await reply(paging, '+15555550666', 'ack 1')).toBeUndefined();
  expect(await reply(paging, VIC, 'ack 1')).toContain('needs the receiver role');
  expect(await reply(paging, ADA, 'what?')).toContain('reply ACK, RESOLVE or SILENCE');
  expect(await reply(paging, ADA, 'I am driving')).toBeUndefined();
  expect(await reply(paging, ADA, 'ack 99')).toContain('99');
  expect(await stateOf(t)).toBe('firing');
  expect(await reply(paging, ADA, 'Ack')).toBe('tocsin: #1 acknowledged.');
  expect(await stateOf(t)).toBe('acknowledged by ada');

  // The same text is still in Twilio's list after a restart.
  await t.call('groups.unacknowledge', { numbers: [1] });
  await t.restart('1m');
  await t.advance('20s');
  expect(await reply(paging, BEN, 'silence 1 for 2h')).toBe('tocsin: #1 silenced.');
  expect(await stateOf(t)).toBe('silenced by ben');
  await t.expectPages('ada sms #1', 'ada sms #1');
});

test('a reply sent during downtime is heard, behind a page of other texts; polling ends with the group', async () => {
  const { t, service } = await pagingThrough(startTwilio, { by: 'sms' });
  await t.fire('disk');
  service.text(ADA, 'resolve');
  for (let count = 0; count < 120; count++) service.text('+15555550666', 'spam');
  await t.restart('1h');
  expect(await stateOf(t)).toBe('resolved by ada');
  await t.expectPages('ada sms #1', 'ada sms resolved #1');
  await t.advance('15m');
  const asked = service.requests.length;
  await t.advance('1d');
  expect(service.requests).toHaveLength(asked);
});

test('a bare ACK takes the whole of the last bundle, and says what is still firing', async () => {
  const paging = await pagingThrough(startTwilio, { by: 'sms' });
  const { t, service } = paging;
  for (let number = 1; number <= 8; number++) await t.fire(`storm ${number}`);
  await t.advance('2m');
  const bundle = service.received.at(-1).text;
  const count = Number(/Reply ACK to acknowledge all (\d+)/.exec(bundle)[1]);
  expect(bundle).toContain(`and ${count - 1} more`);
  expect(await reply(paging, ADA, 'ack')).toMatch(/#7, #8 acknowledged\. Still firing: .*#1\.$/);
  expect(await t.groups('acknowledged')).toHaveLength(count);
  expect(await t.pages()).toHaveLength(8);
});

test('a call about `R&D <prod>` is well-formed TwiML, and a key press signed by Twilio acknowledges', async () => {
  const settings = { public_url: 'https://oncall.example.com' };
  const { t, service } = await pagingThrough(startTwilio, { by: 'call', settings });
  await t.fire('disk', { title: 'R&D <prod>' });
  const [call] = service.received;
  expect(call.text).toContain('warning alert, number 1: R&D <prod>. Press 1 to acknowledge');
  const via = call.action.replace(settings.public_url, t.url);

  expect(await service.press(call, '1', { via, key: 'another token' })).toMatchObject({ status: 403 });
  expect(await service.press(call, '7', { via })).toMatchObject({ action: call.action });
  expect(await stateOf(t)).toBe('firing');
  const withPort = { ...call, action: call.action.replace('.com', '.com:443') };
  expect((await service.press(withPort, '1', { via })).text).toContain('Number 1 acknowledged.');
  expect(await stateOf(t)).toBe('acknowledged by ada');

  await t.recover('disk');
  expect(service.received.map(({ kind }) => kind)).toEqual(['Calls', 'Messages']);
  await t.expectPages('ada call #1', 'ada call resolved #1');
});

test('how a call or text ended goes on the timeline, once, and voicemail acknowledges nothing', async () => {
  const { t, service } = await pagingThrough(startTwilio, { by: 'call' });
  for (const [index, status] of ['no-answer', 'completed'].entries()) {
    await t.fire(status);
    await t.advance('10s');
    service.received[index].status = status;
    await t.advance('2m');
  }
  expect((await t.timeline(1)).filter((line) => line.startsWith('call to'))).toEqual(['call to ada: no answer']);
  expect(await t.timeline(2)).toContain('call to ada: answered');
  expect(await stateOf(t, 2)).toBe('firing');
  await t.expectPages('ada call #1', 'ada call #2');
});

async function withBackup(options, steps) {
  const paging = await pagingThrough(startTwilio, options);
  await paging.t.apply({
    destinations: [{ name: 'backup', type: 'webhook', url: (await standIn()).url }],
    chains: [{ name: 'page', steps }],
    settings: { last_resort: 'backup' },
  });
  await paging.t.fire('disk');
  return paging;
}

test.each([
  ['sms', 'undelivered', 'failed'],
  ['call', 'no-answer', 'delivered'],
])('a chain whose %s ended %s has reached nobody, once all its messages have', async (by, status, listed) => {
  const page = { notify: { users: ['ada'] } };
  const { t, service } = await withBackup({ by }, [page, { wait: '1m' }, page]);
  await t.advance('1m');
  service.received[0].status = status;
  await t.advance('1m');
  await t.expectPages(`ada ${by} #1`, `ada ${by} #1`);
  service.received[1].status = status;
  await t.advance('5s');
  await t.expectPages('backup #1');
  expect((await t.group(1)).next.text).toBe('REACHED NOBODY; told backup');
  const [last] = await t.call('deliveries.list', { user: 'ada' });
  expect(last).toMatchObject({ status: listed, error: expect.stringMatching(/NOT delivered|no answer/) });
  const { report } = await replay(t.client, engineParts(''), { since: '1d' });
  expect(report).toMatchObject({ same: true, lost_count: 0 });
});

test('a last resort whose text was lost is not said to have been told', async () => {
  const { t, service } = await pagingThrough(startTwilio, {
    destination: { to: ADA },
    settings: { last_resort: 'out' },
    steps: [{ notify: { users: ['ben'] } }],
  });
  await t.fire('disk');
  await t.expectPages('out #1');
  expect((await t.group(1)).next.text).toBe('REACHED NOBODY; told out');
  service.received[0].status = 'undelivered';
  await t.advance('5s');
  expect((await t.group(1)).next.text).toBe('REACHED NOBODY');
});

test('a text that the carrier lost brings its fallback at once', async () => {
  const steps = [{ send: { to: 'out', fallback: { to: 'backup' } } }];
  const { t, service } = await withBackup({ destination: { to: ADA } }, steps);
  service.received[0].status = 'undelivered';
  await t.advance('5s');
  await t.expectPages('out #1', 'backup #1');
  await t.advance('1h');
  await t.expectPages();
});

/** Pages ada a minute apart, and has Twilio give each page its ending. */
async function pagesEnding({ t, service }, by, endings) {
  for (const status of endings) {
    const number = (await t.groups()).length + 1;
    await t.fire(`disk ${number}`);
    await t.expectPages(`ada ${by} #${number}`);
    service.received.at(-1).status = status;
    await t.advance('1m');
  }
}

const ownAlerts = async (t) => (await t.groups()).filter(({ integration }) => integration === 'tocsin');

test('three texts lost in a row raise an alert, which lasts until one has stood', async () => {
  const paging = await pagingThrough(startTwilio, { by: 'sms' });
  const { t } = paging;
  await pagesEnding(paging, 'sms', ['undelivered', 'undelivered']);
  expect(await ownAlerts(t)).toEqual([]);
  await pagesEnding(paging, 'sms', ['undelivered']);
  expect(await ownAlerts(t)).toMatchObject([{ number: 4, title: 'Destination out is failing' }]);
  expect(await t.call('deliveries.health')).toMatchObject([
    { failures: 3, error: expect.stringContaining('accepted, then reported NOT delivered') },
  ]);

  await pagesEnding(paging, 'sms', ['delivered', 'undelivered']);
  await t.advance('15m');
  expect(await stateOf(t, 4)).toBe('firing');
  await pagesEnding(paging, 'sms', ['delivered']);
  await t.advance('10m');
  expect(await t.group(4)).toMatchObject({ state: 'resolved' });
  expect(await t.call('deliveries.health')).toMatchObject([{ failures: 0 }]);
});

test.each([
  ['sms', ['undelivered', 'undelivered', 'delivered', 'undelivered', 'undelivered']],
  ['call', ['no-answer', 'busy', 'no-answer']],
])('pages by %s that end %j are no failing destination', async (by, endings) => {
  const paging = await pagingThrough(startTwilio, { by });
  await pagesEnding(paging, by, endings);
  expect(await ownAlerts(paging.t)).toEqual([]);
});

test("the number's webhook takes replies in place of polling", async () => {
  const { t, service } = await pagingThrough(startTwilio, { by: 'sms', destination: { replies: 'webhook' } });
  await t.fire('disk');
  const texted = (how) => service.callBack(`${t.url}/twilio/out/sms`, { From: ADA, Body: 'ack' }, how);
  expect(await texted({ key: 'another token' })).toMatchObject({ status: 403 });
  expect(await texted()).toMatchObject({ status: 200, text: 'tocsin: #1 acknowledged.\n' });
  await t.advance('1m');
  expect(service.requests.filter(({ query }) => query.To)).toEqual([]);
  await t.expectPages('ada sms #1');
});

test("signatures agree with Twilio's published example", () => {
  const form = new URLSearchParams({
    To: '+18005551212',
    From: '+14158675309',
    Digits: '1234',
    Caller: '+14158675309',
    CallSid: 'CA1234567890ABCDE',
  });
  expect(twilioSignature('12345', 'https://mycompany.com/myapp.php?foo=1&bar=2', form)).toBe(
    'RSOYDt4T1cUTdK1PDd93/VVr8B8=',
  );
});

test.each([
  [' ACK #142. ', { verb: 'acknowledge', numbers: [142] }],
  ['ack142\nSent from my phone', { verb: 'acknowledge', numbers: [142] }],
  ['Resolve 141, 142', { verb: 'resolve', numbers: [141, 142] }],
  ['s 30m', { verb: 'silence', numbers: [], length: '30m' }],
  ['resolve it later', undefined],
  ['a minute please', undefined],
  ['', undefined],
])('the reply %j', (text, wish) => expect(readReply(text)).toEqual(wish));
