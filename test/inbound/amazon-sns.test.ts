import { sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { httpCall } from '../../src/engine/http-call.ts';
import { standIn } from '../support/tocsin.ts';
import { selfSigned } from './certificate.ts';
import { startWith } from './support.ts';

const SNS = 'https://sns.eu-west-1.amazonaws.com';
const TopicArn = 'arn:aws:sns:eu-west-1:1:alarms';
const { cert, key } = selfSigned();

const alarm = (NewStateValue, minute = 0) => ({
  AlarmName: 'Disk full',
  AlarmArn: 'arn:aws:cloudwatch:eu-west-1:1:alarm:Disk full',
  NewStateValue,
  StateChangeTime: `2026-01-05T09:0${minute}:00.000+0000`,
});

/** Signed as SNS documents it: each present field of a fixed list, in order, as name and value on a line each. */
function envelope(fields, version = '1') {
  const all = { Type: 'Notification', MessageId: 'm1', TopicArn, Timestamp: '2026-01-05T10:00:00.000Z', ...fields };
  const text = Object.keys(all)
    .sort()
    .map((name) => `${name}\n${all[name]}\n`);
  const Signature = sign(version === '1' ? 'sha1' : 'sha256', Buffer.from(text.join('')), key).toString('base64');
  return { ...all, SignatureVersion: version, Signature, SigningCertURL: `${SNS}/signing.pem` };
}

const confirmation = (SubscribeURL) =>
  envelope({ Type: 'SubscriptionConfirmation', Message: 'x', Token: 't', SubscribeURL });

/** Whatever tocsin would fetch, from whichever host, goes to a stand-in on loopback. */
async function start(settings) {
  const t = await startWith('amazon_sns', settings);
  const amazon = await standIn(({ path }) => (path.endsWith('.pem') ? { text: cert } : {}));
  const fetched = [];
  t.engine.parts.fetchFromSns = (call) => {
    fetched.push(call.url);
    return httpCall({ ...call, url: amazon.url + new URL(call.url).pathname });
  };
  const publish = (body, headers) =>
    t.send(typeof body === 'string' ? body : JSON.stringify(body), {
      'content-type': 'text/plain; charset=UTF-8',
      ...headers,
    });
  return Object.assign(t, { amazon, fetched, publish });
}

test('JSON sent as text/plain and an alarm with no envelope are both read; missing data is no recovery', async () => {
  const t = await start();
  await t.publish(envelope({ Message: JSON.stringify(alarm('ALARM')) }));
  await t.publish(alarm('INSUFFICIENT_DATA', 1), { 'x-amz-sns-rawdelivery': 'true' });
  expect(await t.seen()).toEqual(['firing warning Disk full']);
  expect((await t.group(1)).link).toMatch(/region=eu-west-1#alarmsV2:alarm\/Disk%20full$/);
  await t.publish(alarm('OK', 2));
  await t.publish(alarm('ALARM'));
  expect(await t.seen()).toEqual(['resolved warning Disk full']);
  expect(t.fetched).toEqual([]);
  await t.expectPages('ada console #1');
});

test('an alarm pages again after its missing data was acknowledged', async () => {
  const t = await start();
  await t.publish(alarm('INSUFFICIENT_DATA'));
  await t.call('groups.acknowledge', { numbers: [1] });
  await t.publish(alarm('ALARM', 1));
  expect(await t.group(1)).toMatchObject({ state: 'firing', severity: 'warning', firing_count: 1 });
  await t.expectPages('ada console #1', 'ada console #1');
});

test('free text is an alert, once for all its retries, also when raw', async () => {
  const t = await start();
  for (let sent = 0; sent < 2; sent++) await t.publish(envelope({ Subject: 'Backup failed', Message: 'See the log' }));
  await t.publish('Tape jam\nin drive 2', { 'x-amz-sns-rawdelivery': 'true' });
  expect(await t.seen()).toEqual(['firing warning Backup failed', 'firing warning Tape jam']);
  await t.expectPages('ada console #1', 'ada console #2');
});

test('a subscription is confirmed; a failure shows, and asks SNS to retry; unsubscribing fetches nothing', async () => {
  const t = await start();
  const address = `${SNS}/?Action=ConfirmSubscription&Token=t`;
  t.amazon.next({ status: 302, headers: { location: `${t.amazon.url}/elsewhere` } });
  expect((await t.publish(confirmation(address))).status).toBe(500);
  expect((await t.summary()).last_error.text).toMatch(/Could not confirm the subscription .*HTTP 302/);
  expect((await t.publish(confirmation(address))).status).toBe(200);
  expect((await t.publish({ ...confirmation(address), Type: 'UnsubscribeConfirmation' })).status).toBe(200);
  expect(t.fetched).toEqual([address, address]);
  expect(t.amazon.requests.map(({ path }) => path)).toEqual(['/', '/']);
  expect(await t.seen()).toEqual([]);
});

test('no address but SNS’s own is fetched', async () => {
  const t = await start({ topics: [TopicArn] });
  await t.publish(envelope({ Message: 'fetches the certificate' }));
  const hosts = [
    t.amazon.url,
    'http://sns.eu-west-1.amazonaws.com',
    'https://sns.eu-west-1.amazonaws.com:8443',
    'https://sns.eu-west-1.amazonaws.com.example.test',
    'https://sns.eu-west-1.amazonaws.com@example.test',
    'https://example.test/sns.eu-west-1.amazonaws.com',
    'https://sns.s3-eu-west-1.amazonaws.com',
    'https://sns.s3.amazonaws.com',
    'nonsense',
  ];
  for (const host of hosts) {
    expect((await t.publish(confirmation(`${host}/?Action=ConfirmSubscription`))).status, host).toBe(400);
    expect((await t.publish({ ...envelope({ Message: 'x' }), SigningCertURL: `${host}/a.pem` })).status, host).toBe(
      400,
    );
  }
  expect((await t.publish(confirmation(`${SNS}/?Action=Unsubscribe`))).status).toBe(400);
  expect(t.fetched).toEqual([`${SNS}/signing.pem`]);
  await t.expectPages('ada console #1');
});

test('with topics, a message needs one of them and a good signature of either version', async () => {
  const t = await start({ topics: [TopicArn] });
  const Message = JSON.stringify(alarm('ALARM'));
  const statuses = [];
  for (const body of [
    { ...envelope({ Message: 'signed' }), Message },
    envelope({ Message, TopicArn: `${TopicArn}-other` }),
    alarm('ALARM'),
    envelope({ Message }),
    { ...envelope({ Message }), Subject: null },
    envelope({ Message, Subject: 'ALARM' }, '2'),
  ]) {
    statuses.push((await t.publish(body)).status);
  }
  expect(statuses).toEqual([401, 403, 401, 200, 200, 200]);
  await t.expectPages('ada console #1');
});
