import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTransport } from 'nodemailer';
import { expect, test, vi } from 'vitest';
import { readEmail } from '../../src/inbound/email-message.ts';
import { freePort } from '../support/ports.ts';
import { standIn } from '../support/tocsin.ts';
import { selfSigned } from './certificate.ts';
import { startWith } from './support.ts';

const mailer = (port, more) => createTransport({ host: '127.0.0.1', port, name: 'test', ...more });
const listening = (port) => vi.waitFor(() => mailer(port, { ignoreTLS: true }).verify(), { timeout: 20_000 });

async function start(settings) {
  const port = await freePort();
  const inbound_email = { listen: `127.0.0.1:${port}`, domain: 'alerts.test' };
  const t = await startWith('inbound_email', { key: 'mailkey', ...settings }, { settings: { inbound_email } });
  await listening(port);
  const mail = (fields, more) =>
    mailer(port, more).sendMail({ from: 'nagios@example.test', to: 'mailkey@alerts.test', ...fields });
  return Object.assign(t, { port, mail });
}

test('a mail opens a group by its subject, in any case, and a body of "ok" closes it', async () => {
  const t = await start();
  expect((await t.summary()).url).toBe('mailto:mailkey@alerts.test');
  await t.mail({ subject: 'Füllstand db-1', html: '<p>97&nbsp;% full<p>Severity: critical' });
  const group = await t.group(1);
  expect(group).toMatchObject({
    title: 'Füllstand db-1',
    severity: 'critical',
    labels: { sender: 'nagios@example.test' },
  });
  expect(group.message).toMatch(/^97\s% full/);
  expect(JSON.stringify(group)).not.toContain('mailkey');
  await t.restart();
  await t.mail({ to: 'ops+MAILKEY@elsewhere.test', subject: 'FÜLLSTAND DB-1', text: 'OK\n' });
  expect(await t.seen()).toEqual(['resolved critical Füllstand db-1']);
  await t.expectPages('ada console #1');
});

test('an unknown address and a mail too large are refused for good, and one over the rate for now', async () => {
  const t = await start({ rate_limit: { requests: 2, per: '1h' } });
  await expect(t.mail({ to: 'nobody@alerts.test', text: 'x' })).rejects.toMatchObject({ responseCode: 550 });
  await expect(t.mail({ raw: `Subject: big\r\n\r\n${`${'x'.repeat(998)}\r\n`.repeat(8500)}` })).rejects.toMatchObject({
    responseCode: 552,
  });
  expect((await t.summary()).last_error.text).toMatch(/8 MiB/);
  await t.mail({ subject: 'Long page', html: '<b>word</b> '.repeat(30_000) });
  expect((await t.group(1)).message).toMatch(/^word\s+word/);
  await expect(t.mail({ subject: 'Third', text: 'x' })).rejects.toMatchObject({ responseCode: 451 });
  await t.expectPages('ada console #1');
});

test('the server follows the settings: STARTTLS with a certificate, a page when it cannot listen, then off', async () => {
  const t = await start();
  await expect(t.mail({ text: 'x' }, { requireTLS: true })).rejects.toThrow(/STARTTLS/);
  const taken = new URL((await standIn()).url).host;
  await t.apply({ settings: { inbound_email: { listen: taken } } });
  await vi.waitFor(async () => expect(await t.seen()).toEqual(['firing critical tocsin cannot receive email']));

  const pems = selfSigned();
  const tls = { cert: join(t.home, 'cert.pem'), key: join(t.home, 'key.pem') };
  for (const part of ['cert', 'key']) writeFileSync(tls[part], pems[part]);
  await t.apply({ settings: { inbound_email: { listen: `127.0.0.1:${t.port}`, tls } } });
  await vi.waitFor(async () => expect((await t.group(1)).state).toBe('resolved'), { timeout: 20_000 });
  await t.mail(
    { subject: 'Private', text: 'x' },
    { requireTLS: true, tls: { ca: pems.cert, servername: 'localhost' } },
  );
  await t.expectPages('ada console #1', 'ada console #2');

  await t.apply({ settings: { inbound_email: null } });
  await vi.waitFor(() => expect(mailer(t.port, { ignoreTLS: true }).verify()).rejects.toThrow(/ECONNREFUSED/), {
    timeout: 20_000,
  });
});

test('an email integration warns while no server is set', async () => {
  const t = await startWith('webhook');
  const { warnings } = await t.apply({ integrations: [{ name: 'mail', type: 'inbound_email', chain: 'ada' }] });
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/settings.inbound_email/) }]);
});

test.each([
  ['[FIRING:2] DiskFull eu (critical db)', '[RESOLVED] DiskFull eu (db-2 critical db)'],
  ['[FIRING:1]  (DiskFull db-1)', '[RESOLVED]  (DiskFull db-1)'],
  ['PROBLEM: Disk (sda)', 'Recovery: Disk (sda)'],
  ['[Alerting] CPU', '[OK] CPU'],
])('"%s" is ended by "%s"', (fault, recovery) => {
  const [before, after] = [fault, recovery].map((subject) => readEmail({ subject }));
  expect([before.alerts[0].status, after.alerts[0].status]).toEqual(['firing', 'resolved']);
  expect(after.grouping).toMatch(/DISK|CPU/);
  expect(after.grouping).toBe(before.grouping);
});
