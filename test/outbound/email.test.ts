import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { startSmtp } from '../support/services/smtp.ts';
import { linkIn, pagingThrough } from './paging.ts';

const through = (server, destination) => pagingThrough(() => startSmtp(server), { destination });

test('it logs in after STARTTLS, and threads the resolve under the page', async () => {
  const { t, service } = await through({ login: 'to@sin:p@ss' }, ({ url }) => ({
    url: url.replace('//', '//to%40sin:p%40ss@'),
  }));
  await t.fire('disk', { title: 'Platte voll ü\r\nBcc: eve@example.com' });
  await t.recover('disk');
  await t.expectPages('out #1', 'out resolved #1');
  const [page, resolve] = service.received;
  expect(page).toMatchObject({ secure: true, to: ['ops@example.com'] });
  expect(page.mail.subject).toBe('[WARNING] #1 Platte voll ü Bcc: eve@example.com');
  expect(page.raw).toMatch(/^[\t\r\n -~]+$/);
  expect(linkIn(page.text)).toBeUndefined();
  expect(resolve.mail.inReplyTo).toBe(page.mail.messageId);
  expect(JSON.stringify(await t.call('config.export'))).not.toContain('p%40ss');
});

test("smtps speaks TLS from the first byte, and a lone recipient who is a user gets that user's link", async () => {
  const { t, service } = await through({ secure: true }, { recipients: ['Ada@example.com'] });
  await t.fire('disk');
  await t.expectPages('out #1');
  expect(service.received[0].secure).toBe(true);
  expect((await t.request('GET', linkIn(service.received[0].text))).text).toContain('acting as ada');
});

test.each([
  ['a wrong password is final', { login: 'a:right' }, { username: 'a', password: 'wrong' }, /FAILED.*535/],
  ['required TLS refuses an untrusted certificate', {}, { tls: 'required' }, /could not send.*certificate/],
  ['required TLS refuses a server without it', { disabledCommands: ['STARTTLS'] }, { tls: 'required' }, /STARTTLS/],
])('%s', async (_, server, destination, line) => {
  const { t, service } = await through(server, destination);
  await t.fire('disk');
  expect(await t.timeline(1)).toContainEqual(expect.stringMatching(line));
  expect(service.received).toEqual([]);
});

test('each recipient is judged alone: one put off is tried again, and one refused is on the timeline', async () => {
  const recipients = ['ops@example.com', 'grey@example.com', 'gone@example.com'];
  const { t, service } = await through({ hideSTARTTLS: true }, { recipients });
  service.refuses.set('grey@example.com', 450).set('gone@example.com', 550);
  await t.fire('disk');
  service.refuses.delete('grey@example.com');
  await t.advance('2s');
  await t.expectPages('out #1');
  expect(service.received.map(({ to }) => to)).toEqual([recipients.slice(0, 1), recipients.slice(0, 2)]);
  expect(service.received[1].mail.messageId).toBe(service.received[0].mail.messageId);
  expect(await t.timeline(1)).toContain('email to gone@example.com: REFUSED by the mail server');
});

test('a server that never greets is hung up on when the daemon stops, and the mail goes out afterwards', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void silent.close());
  const { t, service, out } = await through(
    { hideSTARTTLS: true },
    { url: `smtp://127.0.0.1:${silent.address().port}` },
  );
  t.hangs = () => true;
  const [[socket]] = await Promise.all([once(silent, 'connection'), t.fire('disk')]);
  await t.apply({ destinations: [{ ...out, url: service.url }] });
  t.hangs = () => false;
  await Promise.all([once(socket.resume(), 'close'), t.restart('1m')]);
  await t.expectPages('out #1');
});
