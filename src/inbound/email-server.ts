import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import type { SMTPServerDataStream } from 'smtp-server';
import { MINUTE, SECOND } from '../contract/duration.ts';
import { messageOf, Refusal } from '../contract/errors.ts';
import { BODY_LIMIT } from '../contract/http.ts';
import type { InboundEmail } from '../contract/intake.ts';
import type { Integration } from '../contract/integrations.ts';
import { receive } from '../engine/alerts/ingest.ts';
import { integrationWithKey, noteRefusal } from '../engine/alerts/integrations.ts';
import type { Config } from '../engine/config/config.ts';
import { admitIntegration } from '../engine/intake/rates.ts';
import type { Engine } from '../engine/kernel.ts';
import { parseEmail } from './email-message.ts';

export const EMAIL_TYPE = 'inbound_email';

const MOST_CLIENTS = 50;
const MOST_RECIPIENTS = 20;

/** `KEY@domain` or `anything+KEY@domain`. Relays may change the case. */
function integrationAt(config: Config, address: string): Integration {
  const key = address.slice(0, address.lastIndexOf('@')).replace(/^.*\+/, '');
  const found = integrationWithKey(config, key) ?? integrationWithKey(config, key.toLowerCase());
  if (found?.type === EMAIL_TYPE) return found;
  throw new Refusal('not_found', 'No email integration has this address; `tocsin integrations list` shows them.');
}

async function bytesOf(stream: SMTPServerDataStream): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) if (!stream.sizeExceeded) chunks.push(chunk);
  return stream.sizeExceeded ? undefined : Buffer.concat(chunks);
}

async function take(engine: Engine, stream: SMTPServerDataStream, recipients: string[]): Promise<void> {
  const raw = await bytesOf(stream);
  const { config } = await engine.view();
  const integrations = [...new Set(recipients.map((address) => integrationAt(config, address)))];
  const payload = raw && (await parseEmail(raw).catch(() => undefined));
  if (!payload) {
    const refusal = raw
      ? new Refusal('invalid', 'The mail is not a MIME message that can be read.')
      : new Refusal('too_large', 'The mail is over the limit of 8 MiB; leave out its attachments.');
    await Promise.all(integrations.map(({ name }) => noteRefusal(engine, name, refusal.message)));
    throw refusal;
  }
  await Promise.all(integrations.map((integration) => receive(engine, integration, [payload])));
}

/** Starts an SMTP server that answers 250 once a mail is on disk, and gives the way to stop it. */
export async function serveEmail(engine: Engine, { listen, domain, tls }: InboundEmail): Promise<() => Promise<void>> {
  const { SMTPServer } = await import('smtp-server');

  // Whatever is not the mail's own fault is temporary, so that the sender keeps it and tries again.
  const reply = (work: Promise<unknown>, done: (error?: Error) => void): void =>
    void work.then(
      () => done(),
      (error) => {
        const codes: Record<string, number> = { not_found: 550, too_large: 552, invalid: 554 };
        if (!(error instanceof Refusal)) engine.parts.log.error({ err: error }, 'mail failed');
        const [code, text] = error instanceof Refusal ? [codes[error.code], error.message] : [451, 'Try again later.'];
        done(Object.assign(new Error(text), { responseCode: code ?? 451 }));
      },
    );
  const admit = async (address: string, already: number): Promise<void> => {
    if (already >= MOST_RECIPIENTS) throw new Refusal('throttled', `A mail may have ${MOST_RECIPIENTS} recipients.`);
    const view = await engine.view();
    await admitIntegration(view, integrationAt(view.config, address));
  };

  const server = new SMTPServer({
    name: domain,
    banner: 'tocsin',
    size: BODY_LIMIT,
    maxClients: MOST_CLIENTS,
    socketTimeout: MINUTE,
    closeTimeout: SECOND,
    disableReverseLookup: true,
    // The library's own certificate is public, so TLS is offered only with a real one.
    disabledCommands: tls ? ['AUTH'] : ['AUTH', 'STARTTLS'],
    ...(tls && { cert: await readFile(tls.cert), key: await readFile(tls.key) }),
    onRcptTo: ({ address }, { envelope }, done) => reply(admit(address, envelope.rcptTo.length), done),
    onData: (stream, { envelope }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      reply(take(engine, stream, recipients), done);
    },
  });
  server.on('error', (error) => engine.parts.log.warn({ cause: messageOf(error) }, 'a mail connection failed'));
  const colon = listen.lastIndexOf(':');
  await once(server.listen(Number(listen.slice(colon + 1)), listen.slice(0, colon).replace(/[[\]]/g, '')), 'listening');
  return () => new Promise((resolve) => server.close(resolve));
}
