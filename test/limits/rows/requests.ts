import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { createTransport } from 'nodemailer';
import { expect } from 'vitest';
import { HOUR } from '../../../src/contract/duration.ts';
import { constant, cut, KIB, keyed, letters, MIB, padded, refused, slow, stated, times } from '../row.ts';
import { soon } from '../site.ts';

const far = { edge: false };
const COUNT = '/api/tocsin/v1/groups/count';

/** Opens a connection that has sent `bytes`, and gathers what it is told in `said`. */
async function opened(port, bytes = '') {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.said = '';
  socket.on('data', (chunk) => {
    socket.said += chunk;
  });
  await once(socket, 'connect');
  socket.write(bytes);
  return socket;
}

/** Opens `count` connections, each of which should be answered as `good`. Those of an earlier call may take a moment to end. */
async function crowd(count, open, good) {
  const sockets = [];
  try {
    for (let left = count; left > 0; left -= 100)
      sockets.push(...(await Promise.all(times(Math.min(left, 100), open))));
    await expect.poll(() => sockets.every(({ said }) => said), soon).toBe(true);
    const bad = sockets.find(({ said }) => !good.test(said));
    if (bad) throw new Error(bad.said);
  } finally {
    await Promise.all(
      sockets.map((socket) => socket.closed || new Promise((closed) => socket.on('close', closed).end())),
    );
  }
}

/** `size` bytes arrive in bodies that never end, but for the last. */
async function holdLarge(site, size) {
  const head = `POST ${COUNT} HTTP/1.1\r\nHost: x\r\nAuthorization: ${site.token}\r\nContent-Length: ${8 * MIB}\r\n\r\n`;
  const [part, count] = [Buffer.alloc(7.75 * MIB, ' '), Math.floor(size / (7.75 * MIB))];
  const sockets = await Promise.all(times(count, () => opened(new URL(site.url).port, head)));
  try {
    await Promise.all(sockets.map((socket) => new Promise((sent) => socket.write(part, sent))));
    await site.expectToPage();
    // What has been written may not have been read yet.
    const last = () => site.post(COUNT, padded('{}', size - count * part.length)).then(() => '', String);
    let said;
    await expect.poll(async () => (said = await last()), soon).not.toBe('');
    throw new Error(said);
  } finally {
    for (const socket of sockets) socket.destroy();
  }
}

async function rate(site, count, type) {
  const key = site.fresh();
  await site.apply({
    integrations: [{ name: key, type, key, chain: 'quiet', rate_limit: { requests: 3, per: '1d' } }],
  });
  for (let sent = 0; sent < count; sent++)
    await site.post(`/integrations/v1/${type}/${key}/`, { alerts: [{ labels: { a: 'b' } }] });
}

export const requests = [
  refused('A body', 8 * MIB, 'bytes', '413', /^413 .*8,388,608 bytes/, (site, n) => site.post(COUNT, padded('{}', n))),
  refused('A body, once unzipped', 8 * MIB, 'bytes', '413', /^413 .*8,388,608 bytes/, (site, n) =>
    site.post(COUNT, gzipSync(padded('{}', n))),
  ),
  refused('Depth of a JSON body', 64, 'levels', '400', /^400 .*deeper than 64/, (site, n) =>
    site.send('webhook', '['.repeat(n) + ']'.repeat(n)),
  ),
  refused('Values in a JSON body or a form', 500_000, '', '413', /^413 .*500000 values/, (site, n) =>
    site.send('formatted_webhook', `{"a":[${'{},'.repeat(n - 3)}"\\",["]}`),
  ),
  slow(
    refused(
      'Bodies over 128 KiB that one daemon holds at once',
      256 * MIB,
      'bytes',
      '503 with `Retry-After`; smaller bodies go on',
      /503 .*fill the 256 MiB/,
      holdLarge,
      far,
    ),
  ),
  stated(
    'Such bodies being worked on at once',
    constant('daemon/large-bodies.ts', 'MOST_PARSED'),
    'bytes',
    'The rest wait their turn',
  ),
  refused("A body for OnCall's API", MIB, 'bytes', '413', /^413 .*1,048,576/, (site, n) =>
    site.post('/api/v1/escalation_chains', padded({ name: site.fresh() }, n)),
  ),
  refused('The address and headers of a request', 16 * KIB, 'bytes', '431', /^431/, (site, n) =>
    site.post(COUNT, '{}', site.token, { filler: letters(n > 16 * KIB ? n : n - 300) }),
  ),
  stated('Time to send the headers', constant('daemon/listeners.ts', 'TIMEOUTS.headersTimeout'), 'time', '408'),
  stated('Time to send a whole request', constant('daemon/listeners.ts', 'TIMEOUTS.requestTimeout'), 'time', '408'),
  stated('An idle connection', constant('daemon/listeners.ts', 'TIMEOUTS.keepAliveTimeout'), 'time', 'Closed'),
  {
    ...refused(
      'Requests for each integration, and for each token',
      3,
      '',
      '429 with `Retry-After`, or [503](senders.md#rates)',
      /^429 /,
      (site, n) => rate(site, n, 'webhook'),
    ),
    shown: `${constant('engine/intake/rates.ts', 'DEFAULT_RATE.requests').toLocaleString('en')} a second unless set`,
  },
  stated(
    'Requests in one commit',
    constant('store/turns.ts', 'MOST_REQUESTS'),
    '',
    'Each integration gets an even share',
  ),
  stated('Alerts in one commit, about', constant('store/turns.ts', 'MOST_WEIGHT'), '', 'The same'),
  slow(
    refused(
      'Live streams, such as consoles, on one daemon',
      1000,
      '',
      '503',
      /503 .*at most 1000 streams/s,
      async (site, n) => {
        const streams = async () =>
          (await (await fetch(`${site.url}/metrics`, { headers: { authorization: site.token } })).text()).match(
            /^tocsin_streams (\d+)/m,
          )[1];
        await expect.poll(streams, soon).toBe('0');
        const head = `GET /api/tocsin/v1/stream HTTP/1.1\r\nHost: x\r\nAuthorization: ${site.token}\r\n\r\n`;
        await crowd(n, () => opened(new URL(site.url).port, head), /^HTTP\/1.1 200/);
      },
      far,
    ),
  ),
  stated(
    'A stream that is not read',
    constant('daemon/stream.ts', 'STALL_MS'),
    'time',
    'Cut off; the client resumes where it was',
  ),
  cut('Problems named in one refusal', 50, '', 'The rest are left out', (site, n) =>
    site.check(keyed(n, 0)).catch(({ problems }) => problems.length),
  ),
  stated("A page of a list in OnCall's API", constant('daemon/oncall/pages.ts', 'MOST_PER_PAGE'), 'items', 'Cut'),
  stated('An answer over MCP', constant('mcp/server.ts', 'LONGEST_ANSWER'), 'characters', 'Cut'),
];

const alertsOf = (count) => times(count, () => ({ labels: { alertname: 'Many' } }));
const read = (site, name, payload) => site.call('integrations.test', { name, payload });
const alertWith = async (site, labels) => (await read(site, 'alertmanager', { alerts: [{ labels }] })).alerts[0].labels;
const mail = (site, fields) =>
  createTransport({ host: '127.0.0.1', port: site.mailPort, name: 'test' })
    .sendMail({ from: 'a@example.test', to: 'inbound_email@alerts.test', ...fields })
    .then(({ rejectedErrors }) => rejectedErrors?.[0] && Promise.reject(rejectedErrors[0]));

function rawMail(size) {
  const head = 'Subject: large\r\nContent-Type: application/octet-stream\r\n\r\n';
  const lines = `${letters(998)}\r\n`.repeat(Math.floor((size - head.length - 2) / 1000));
  return { raw: `${(head + lines).padEnd(size - 2, 'x')}\r\n` };
}

export const alerts = [
  refused('Alerts in an Alertmanager message', 10_000, '', '413', /^413 .*10000 alerts/, (site, n) =>
    site.send('alertmanager', { alerts: alertsOf(n) }),
  ),
  refused('Alerts in a post from Prometheus', 10_000, '', '413', /^413 .*10000 alerts/, (site, n) =>
    site.post('/api/v2/alerts', alertsOf(n), 'prometheus'),
  ),
  cut(
    'Labels of an alert; its annotations',
    256,
    '',
    'Cut',
    async (site, n) => Object.keys(await alertWith(site, keyed(n, 'v'))).length,
  ),
  cut(
    "A label's name",
    256,
    'characters',
    'Cut',
    async (site, n) => Object.keys(await alertWith(site, { [letters(n)]: 'v' }))[0].length,
  ),
  cut(
    "A label's or an annotation's value",
    10_000,
    'characters',
    'Cut',
    async (site, n) => (await alertWith(site, { a: letters(n) })).a.length,
  ),
  cut(
    'Tags of an alert',
    256,
    '',
    'Cut',
    async (site, n) =>
      Object.keys(
        (await read(site, 'firehydrant', { summary: 'a', tags: times(n, (at) => `k${at}:v`) })).alerts[0].labels,
      ).filter((name) => /^k\d/.test(name)).length,
  ),
  stated('Links of an alert; its images', constant('inbound/details.ts', 'MOST_LINKS'), '', 'Cut'),
  cut(
    "A group's title",
    500,
    'characters',
    'Cut',
    async (site, n) => (await read(site, 'formatted_webhook', { title: letters(n) })).title.length,
  ),
  cut(
    "A group's message",
    10_000,
    'characters',
    'Cut',
    async (site, n) => (await read(site, 'formatted_webhook', { message: letters(n) })).message.length,
  ),
  cut(
    "A group's link",
    4096,
    'characters',
    'Left out',
    async (site, n) =>
      (await read(site, 'formatted_webhook', { link_to_upstream_details: 'https://example.com/'.padEnd(n, 'x') })).link
        ?.length ?? 0,
  ),
  cut('Alerts shown of one group', 1000, '', 'Firing ones come first; all are kept', async (site, n) => {
    await site.send('alertmanager', {
      groupKey: site.fresh(),
      alerts: times(n, () => ({ labels: { id: site.fresh() } })),
    });
    return (await site.newest('alertmanager')).alerts.length;
  }),
  cut("Entries shown of a group's or an incident's timeline", 1000, '', 'The newest; all are kept', async (site, n) => {
    await site.send('formatted_webhook', { alert_uid: site.fresh() });
    const { number } = await site.newest('formatted_webhook');
    site.fill('events', n, ['id'], `group_number = ${number}`);
    return (await site.call('groups.show', { number })).timeline.length;
  }),
  refused('A mail', 8 * MIB, 'bytes', 'SMTP 552', /552 .*8 MiB/, (site, n) => mail(site, rawMail(n))),
  refused('Recipients of a mail', 20, '', 'SMTP 451', /451 .*20 recipients/, (site, n) =>
    mail(site, { text: 'a', to: times(n, (at) => `inbound_email@${at}.test`) }),
  ),
  refused('Mail connections', 50, '', 'SMTP 421', /^421 .*Too many/, (site, n) =>
    crowd(n, () => opened(site.mailPort), /^220/),
  ),
  cut('Text kept of a mail', 100_000, 'characters', 'Cut', async (site, n) => {
    await mail(site, { subject: site.fresh(), text: letters(n) });
    return (await site.newest('inbound_email')).payload.message.length;
  }),
];

const silence = (site, match) => site.call('silences.create', { match, for: '1h', integration: 'healthchecks' });
const inhibitions = (count) => times(count, (at) => ({ name: `rule${at}`, source: 'a=b', target: 'a=c' }));

export const silences = [
  refused('Matchers, in all', 4096, 'characters', '400', /^400 .*4096 characters/, (site, n) =>
    site.post('/api/v2/silences', {
      matchers: [{ name: 'a', value: letters(n - 4), isRegex: false }],
      startsAt: new Date(),
      endsAt: new Date(Date.now() + HOUR),
      createdBy: 'ada',
      comment: 'a',
    }),
  ),
  refused('Their patterns, in all', 10_000, 'RE2 instructions', '400', /10000 RE2 instructions/, (site, n) =>
    silence(site, `a=~"${'x{1000}'.repeat(5)}", b=~"${'x{1000}'.repeat(4)}x{${n - 9004}}"`),
  ),
  refused('Inhibition rules', 200, '', '400', /200 inhibition rules/, (site, n) =>
    site.check({ inhibitions: inhibitions(n) }),
  ),
  refused('Maintenance or debug mode', 30 * 24 * HOUR, 'time', '400', /may last 30d/, (site, n) =>
    site
      .call('maintenance.start', { integration: 'healthchecks', for: `${n}ms` })
      .then(() => site.call('maintenance.stop', { integration: 'healthchecks' })),
  ),
  stated(
    'An expired silence is listed for',
    constant('engine/silences/silences.ts', 'KEPT_AFTER_END'),
    'time',
    'Only the event log has it',
  ),
];

export const standingSilences = slow(
  refused('Silences that have not expired', 5000, '', '413', /5000 silences/, async (site, n) => {
    const { id } = await silence(site, 'a=b').catch(() => ({}));
    if (id) {
      site.fill('silences', n - 1, ['id']);
      // An edit makes the daemon read them again.
      await site.call('silences.update', { id, comment: 'again' });
    }
    await silence(site, 'a=b');
  }),
);
