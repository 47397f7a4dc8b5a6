import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

const refusal = (responseCode, text) => Object.assign(new Error(text), { responseCode });

/** A real SMTP server. `next({ status })` refuses the next mail with that code; `refuses` maps recipients to codes. */
export async function startSmtp({ login, ...options } = {}) {
  const [received, queued, refuses] = [[], [], new Map()];
  const server = new SMTPServer({
    authOptional: !login,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _, done) =>
      `${username}:${password}` === login ? done(null, { user: username }) : done(refusal(535, 'Bad credentials')),
    onRcptTo: ({ address }, _, done) => done(refuses.has(address) ? refusal(refuses.get(address), 'Not here') : null),
    async onData(stream, { envelope, secure }, done) {
      const raw = (await buffer(stream)).toString('latin1');
      const answer = queued.shift();
      if (answer) return done(refusal(answer.status, answer.text ?? 'Try again later'));
      if (raw.split('\r\n').some((line) => line.length > 998 || /[\r\n]/.test(line)))
        return done(refusal(500, 'Bad line'));
      const mail = await simpleParser(raw, { skipTextToHtml: true, skipTextLinks: true });
      const to = envelope.rcptTo.map(({ address }) => address);
      received.push({ mail, raw, to, secure, text: `${mail.subject}\n${mail.text}` });
      done();
    },
    ...options,
  });
  // A client that refuses the certificate hangs up mid-handshake.
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const url = `${options.secure ? 'smtps' : 'smtp'}://127.0.0.1:${server.server.address().port}`;
  return {
    url,
    received,
    refuses,
    next: (...answers) => queued.push(...answers),
    destination: { type: 'email', url, from: 'tocsin@example.com', recipients: ['ops@example.com'] },
    throttled: { answer: { status: 450 }, wait: '1s' },
    broken: { status: 451 },
    refusing: 554,
  };
}
