import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packNumbers, unpackNumbers } from '../../src/outbound/act-link.ts';
import { startNtfy } from '../support/services/ntfy.ts';
import { startSmtp } from '../support/services/smtp.ts';
import { linkIn, pagingThrough, stateOf, users } from './paging.ts';

async function mailedLink(fields) {
  const { t, service } = await pagingThrough(() => startSmtp({ hideSTARTTLS: true }), { by: 'email' });
  await t.fire('disk', fields);
  await t.expectPages('ada email #1');
  return { t, service, link: linkIn(service.received[0].text) };
}

test('a mail scanner that GETs the link acknowledges nothing; the button on its page does', async () => {
  const { t, link } = await mailedLink({ title: '<script>alert(1)</script> & co' });
  const page = await t.request('GET', link);
  await t.request('GET', `${link}?do=acknowledge`);
  await t.request('HEAD', link);
  expect(await stateOf(t)).toBe('firing');
  expect(page.text).toContain('&lt;script&gt;alert(1)&lt;/script&gt; &amp; co');
  expect(page.text).toContain('<form method="post"><button name="do" value="acknowledge">');
  expect(page.headers.get('referrer-policy')).toBe('no-referrer');

  expect((await t.post(link, 'do=explode')).status).toBe(400);
  expect((await t.post(link, 'do=acknowledge')).text).toContain('#1 acknowledged.');
  expect(await stateOf(t)).toBe('acknowledged by ada');
  await t.post(link, 'do=silence');
  expect((await t.group(1)).silenced_until).toBe('2026-01-05T11:00:00.000Z');
  expect((await t.post(link, 'do=resolve')).text).not.toContain('<form');
  await t.expectPages('ada email resolved #1');
  expect(JSON.stringify(await t.group(1))).not.toContain(link);
});

test('a mail whose link works only on the machine of the daemon gives the command too', async () => {
  const { t, service } = await mailedLink();
  await t.apply({ settings: { public_url: 'https://tocsin.example.com' } });
  await t.fire('load');
  await t.expectPages('ada email #2');
  expect(service.received.map(({ text }) => text.includes('tocsin ack'))).toEqual([true, false]);
});

test('an acknowledgment just after the source resolved changes nothing, and the person is told', async () => {
  const { t, link } = await mailedLink();
  await t.recover('disk');
  await t.expectPages('ada email resolved #1');
  expect((await t.post(link, 'do=acknowledge')).text).toContain('#1: already resolved');
  expect((await t.group(1)).state).toBe('resolved');
});

test('a link outlives a restart, and fails once changed, expired, or its owner is disabled or demoted', async () => {
  const { t, link } = await mailedLink();
  const refusal = async (path = link) => {
    const { status, text } = await t.post(path, 'do=acknowledge');
    return `${status} ${/<h1>(.*)<\/h1>/.exec(text)[1]}`;
  };
  const [claims, signature] = link.slice('/act/'.length).split('.');
  const other = Buffer.from(Buffer.from(claims, 'base64url').toString().replace('"1"]', '"2"]')).toString('base64url');
  expect(await refusal(`/act/${other}.${signature}`)).toMatch(/^404 This link is not valid/);
  expect(await refusal(link.slice(0, -3))).toMatch(/^404/);

  await t.call('users.disable', { name: 'ada' });
  expect(await refusal()).toMatch(/^403 ada is disabled/);
  await t.apply({
    users: [{ ...users[0], role: 'viewer', disabled: false }],
    chains: [{ name: 'page', steps: [{ send: { to: 'out' } }] }],
  });
  expect(await refusal()).toMatch(/^403 .*needs the receiver role/);
  await t.apply({ users: [users[0]] });

  await t.restart('23h');
  expect((await t.request('GET', link)).status).toBe(200);
  await t.restart('1h');
  expect(await refusal()).toMatch(/^403 This link has expired/);
  expect(await stateOf(t)).toBe('firing');
});

test("ntfy's button acknowledges in one tap, and a shared topic gets none", async () => {
  const steps = [{ notify: { users: ['ada'], important: true } }, { send: { to: 'out' } }];
  const { t, service } = await pagingThrough(startNtfy, { by: 'ntfy', steps });
  await t.fire('disk', { link_to_upstream_details: 'javascript:alert(1)' });
  await t.expectPages('ada ntfy #1', 'out #1');
  const on = (name) => service.received.find(({ topic }) => topic === name);
  expect(on('platform-alerts')).toMatchObject({
    priority: 4,
    actions: [],
    text: expect.stringContaining('tocsin ack 1'),
  });
  expect(on('ada-pager')).toMatchObject({ priority: 5, text: expect.stringContaining('since 5 Jan 11:00 GMT+1') });
  expect(await service.tap(on('ada-pager'), 'Acknowledge')).toBe(200);
  expect(await stateOf(t)).toBe('acknowledged by ada');
});

test('with a reply topic the phone never has to reach tocsin, and each tap counts once', async () => {
  const { t, service } = await pagingThrough(startNtfy, { by: 'ntfy', destination: { reply_topic: 'tocsin-replies' } });
  await t.fire('disk');
  const [page] = service.received;
  expect(JSON.stringify(page)).not.toContain(t.url);
  await service.tap({ actions: [{ ...page.actions[0], body: 'not a token' }] }, 'Acknowledge');
  await t.advance('5s');
  expect(await stateOf(t)).toBe('firing');
  await service.tap(page, 'Acknowledge');
  await t.advance('5s');
  expect(await stateOf(t)).toBe('acknowledged by ada');

  await t.call('groups.unacknowledge', { numbers: [1] });
  await t.advance('20s');
  expect(await stateOf(t)).toBe('firing');
  await t.expectPages('ada ntfy #1', 'ada ntfy #1');
});

test('a packed list of groups unpacks to the same groups', () => {
  const lists = fc.uniqueArray(fc.integer({ min: 1, max: 60 }));
  fc.assert(
    fc.property(lists, (numbers) => {
      expect(unpackNumbers(packNumbers(numbers))).toEqual(numbers.toSorted((a, b) => a - b));
    }),
    { seed: 1 },
  );
});
