import { Socket } from 'node:net';
import type { SendMailOptions } from 'nodemailer';
import { z } from 'zod';
import { SECOND } from '../contract/duration.ts';
import { messageOf } from '../contract/errors.ts';
import { address, secret } from '../contract/fields.ts';
import { deliveryReported } from '../contract/replies.ts';
import { lines, plainLine } from '../contract/text.ts';
import type { Message, Outcome } from '../engine/delivery/service.ts';
import { type Engine, TOCSIN } from '../engine/kernel.ts';
import { actLink } from './act-link.ts';
import { isLoopback } from './addresses.ts';
import { cardOf, commandHint } from './card.ts';
import { defineService } from './define.ts';
import { fit } from './fit.ts';

type Mail = SendMailOptions & { messageId: string; references?: string };

const MAILBOX = /^[^\s@<>,;]+@[^\s@<>,;]+$/;
const PATIENCE = 15 * SECOND;

const smtpUrl = z
  .string()
  .max(4096)
  .refine(
    (text) => /^smtps?:\/\/[^/]/i.test(text) && URL.canParse(text) && !/%(?![\da-f]{2})/i.test(text),
    'expected smtp://HOST:PORT or smtps://HOST:PORT',
  );

const settings = {
  url: address(smtpUrl).describe('smtp://HOST:587, or smtps://HOST:465'),
  from: z
    .string()
    .max(320)
    .refine(
      (text) => MAILBOX.test(/^[^<>\p{Cc}]*<(.*)>$/u.exec(text)?.[1] ?? text),
      'expected an address, such as tocsin@example.com or "On call <tocsin@example.com>"',
    ),
  recipients: z
    .array(z.string().max(254).regex(MAILBOX, 'expected one email address'))
    .max(50)
    .optional()
    .describe('Where `send` steps go; people have their own address'),
  username: z.string().min(1).max(320).optional(),
  password: secret().optional(),
  tls: z.enum(['required', 'offered', 'none']).optional().describe('Required with a password, else used if offered'),
  ca: z.string().max(65_536).optional().describe("The PEM certificate that signed the server's, if it is private"),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

function connectionOf({ url, username, password, tls, ca }: Settings): object {
  const given = new URL(url);
  const port = Number(given.port) || (given.protocol === 'smtps:' ? 465 : 587);
  const user = username ?? decodeURIComponent(given.username);
  // Nothing sent to this machine crosses a network, and its mail server seldom has a real certificate.
  const local = isLoopback(url) && tls !== 'required';
  return {
    host: given.hostname.replace(/^\[|\]$/g, ''),
    port,
    secure: given.protocol === 'smtps:' || port === 465,
    auth: user ? { user, pass: password ?? decodeURIComponent(given.password) } : undefined,
    requireTLS: tls ? tls === 'required' : Boolean(user) && !local,
    ignoreTLS: tls === 'none',
    tls: { ca, rejectUnauthorized: !local },
    connectionTimeout: PATIENCE,
    greetingTimeout: PATIENCE,
    socketTimeout: 2 * PATIENCE,
  };
}

/** A mail to one address that is a user's is as personal as a page to that user. */
async function readerOf(message: Message, recipients: string[], engine: Engine): Promise<string | undefined> {
  if (message.to || recipients.length > 1) return message.to?.name;
  const { config } = await engine.view();
  return config.list('users').find(({ email }) => email?.toLowerCase() === recipients[0]?.toLowerCase())?.name;
}

async function mailOf(message: Message, from: string, recipients: string[], engine: Engine): Promise<Mail> {
  const card = await cardOf(message, engine);
  const link = await actLink(message, engine, await readerOf(message, recipients, engine));
  const first = message.news === 'notice' ? undefined : message.receipt?.thread?.toString();
  const text = [
    lines(fit(card.headline, 2000), card.status),
    link && `Acknowledge, silence or resolve:\n${link.url}`,
    (!link || isLoopback(link.url)) && commandHint(card),
    fit(card.details, 50_000),
    card.link && `Source: ${card.link}`,
  ];
  return {
    from,
    to: recipients.map((address) => ({ name: '', address })),
    subject: fit(card.headline, 200),
    text: `${text.filter(Boolean).join('\n\n')}\n`,
    textEncoding: 'quoted-printable',
    date: new Date(message.at),
    messageId: `<${message.id}@${/@([^@>]+)>?$/.exec(from)?.[1]}>`,
    inReplyTo: first,
    references: first,
    priority: card.alarm === 'critical' || (card.alarm && message.to?.important) ? 'high' : undefined,
    // Keeps out-of-office replies from coming back.
    headers: { 'Auto-Submitted': 'auto-generated' },
  };
}

function failure(error: unknown): Outcome {
  const { responseCode = 0, code } = error as { responseCode?: number; code?: string };
  const final = responseCode >= 500 || (responseCode === 0 && code === 'EENVELOPE');
  return { result: final ? 'rejected' : 'retry', reason: plainLine(messageOf(error)) };
}

export const email = defineService({
  type: 'email',
  settings,
  check({ url, username, password }, { refuse }) {
    if (password && !username && !new URL(url).username) refuse(['password'], 'a password needs a `username`');
  },
  lacks: ({ recipients }) => (recipients?.length ? undefined : 'recipients'),
  channels: () => ['email'],
  async send(message, { destination, engine, signal }) {
    const recipients = message.to ? [message.to.address] : (destination.recipients ?? []);
    if (recipients.length === 0) return { result: 'rejected', reason: 'the destination has no `recipients`; set some' };
    const mail = await mailOf(message, destination.from, recipients, engine);
    const { createTransport } = await import('nodemailer');
    // A socket of our own is the only way to end a conversation midway.
    const socket = new Socket();
    const hangUp = (): void => void socket.destroy();
    signal.addEventListener('abort', hangUp);
    try {
      const { rejected, rejectedErrors = [] } = await createTransport({
        ...connectionOf(destination),
        socket,
      }).sendMail(mail);
      // The others get it twice, under one Message-Id, which beats one of them never getting it.
      const delayed = rejectedErrors.map(failure).find(({ result }) => result === 'retry');
      if (delayed) return delayed;
      if (rejected.length > 0) {
        const to = rejected.join(', ');
        const data = { destination: destination.name, to, channel: 'email', status: 'REFUSED by the mail server' };
        const group = message.news === 'notice' ? undefined : message.group.number;
        await engine.change(TOCSIN, async (change) => change.emit(deliveryReported, data, { group }));
      }
      return { result: 'delivered', receipt: { thread: mail.references ?? mail.messageId } };
    } catch (error) {
      return failure(error);
    } finally {
      signal.removeEventListener('abort', hangUp);
    }
  },
});
