import { expect, test } from 'vitest';
import { freePort } from '../../support/ports.ts';
import { startSmtp } from '../../support/services/smtp.ts';
import { standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

const title = `it's "down" $(reboot) \`id\`\n<b>&x=1/../ é`;
const said = '{{ root().data.title }}';

async function calling(settings, answer) {
  const [t, server] = [await startWorkflows(), await standIn(answer)];
  await t.publish({ go: ['start'], call: ['http', { ...settings, url: server.url + (settings.url ?? '') }] }, [
    'go > call',
  ]);
  return { t, server };
}

test('numbers stay numbers with no exponent, and a map in text is JSON', async () => {
  const json = { w: '{{ 0.1 }}', text: 'is {{ {a: [1]} }}', deep: [{ yes: '{{ true }}' }] };
  const { t, server } = await calling({ url: '/{{ root().data.id }}', json }, () => ({ json: { ok: 1 } }));
  await t.start({ id: 566712522 });
  expect(server.requests[0]).toMatchObject({
    path: '/566712522',
    body: '{"w":0.1,"text":"is {\\"a\\":[1]}","deep":[{"yes":true}]}',
  });
  expect((await t.item(1, 'call')).payloads[0].data).toMatchObject({
    status: 200,
    body: { ok: 1 },
    headers: { 'Content-Type': ['application/json'] },
  });
});

test.each([
  [{ json: { title: said } }, ({ json }) => json.title],
  [{ json: `{"title": "${said}"}` }, ({ json }) => json.title],
  [{ json: `{"title": ${said}}` }, ({ json }) => json.title],
  [{ contentType: 'text/plain', text: `{"title": "${said}"}` }, ({ json }) => json.title],
  [{ formData: [{ key: 'title', value: said }] }, ({ form }) => form.title],
  [
    { xml: `<t>${said}</t>` },
    ({ body }) => /^<t>([^<>]*)<\/t>$/.exec(body)[1].replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  ],
  [{ url: `/a/${said}/b` }, ({ path }) => decodeURIComponent(/^\/a\/([^/]*)\/b$/.exec(path)[1])],
  [{ url: `/?title=${said}` }, ({ query }) => query.title],
  [{ queryParams: [{ key: 'title', value: said }] }, ({ query }) => query.title],
])('a hostile title arrives as plain text through %j', async (settings, read) => {
  const { t, server } = await calling(settings);
  await t.start({ title });
  expect(read(server.requests[0])).toBe(title);
});

test('a value neither climbs the path nor adds a header', async () => {
  const { t, server } = await calling({
    url: '/a/{{ root().data.part }}/b',
    headers: [{ name: 'X-Title', value: said }],
  });
  expect((await t.item(await t.start({ part: '..' }), 'call')).error).toContain('would change the path');
  await t.start({ part: 'x', title: 'one\r\nX-More: two' });
  expect(server.requests.map(({ headers }) => headers['x-title'])).toEqual(['one X-More: two']);
});

test('a closed port and three attempts: three tries, then failure with error', async () => {
  const t = await startWorkflows();
  const retry = { enabled: true, strategy: 'exponential', maxAttempts: 3, intervalSeconds: 5 };
  await t.publish({ go: ['start'], call: ['http', { url: `http://127.0.0.1:${await freePort()}/`, retry }] }, [
    'go > call',
  ]);
  await t.start();
  await t.advance('14s');
  expect((await t.run(1)).at.note).toBe('try 2 of 3: connection refused');
  await t.restart('1s');
  expect(await t.item(1, 'call')).toMatchObject({
    note: 'connection refused, after 3 tries',
    payloads: [{ channel: 'failure', data: { error: 'connection refused' } }],
  });
});

test('a secret is sent, and masked when the peer echoes it', async () => {
  const authorization = { type: 'basic_auth', username: 'bot', password: { secret: 'api', key: 'password' } };
  const { t, server } = await calling({ authorization, successCodes: '200, 4xx' }, ({ headers }) => ({
    status: 418,
    text: `${headers.authorization} is bot:swordfish`,
  }));
  expect((await t.item(await t.start(), 'call')).error).toContain('There is no secret "api"');
  await t.call('secrets.set', { name: 'api', values: { password: 'swordfish' } });
  const { payloads } = await t.item(await t.start(), 'call');
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('bot:swordfish')}`);
  expect(payloads).toMatchObject([{ channel: 'success', data: { body: 'Basic *** is bot:***' } }]);
});

test('a huge answer is cut and says so', async () => {
  const { t } = await calling({ method: 'GET' }, () => ({ text: '"'.repeat(2_000_000) }));
  expect((await t.item(await t.start(), 'call')).payloads[0].data.error).toContain('was cut');
});

test('an answer too deep to store fails its item, and is not asked for again', async () => {
  const { t, server } = await calling({}, () => ({ text: '['.repeat(50_000) + ']'.repeat(50_000) }));
  expect((await t.item(await t.start(), 'call')).error).toContain('nests deeper');
  await t.advance('1h');
  expect(server.requests).toHaveLength(1);
});

test('mail goes through the email destination, with its subject on one line', async () => {
  const smtp = await startSmtp();
  const t = await startWorkflows({
    users: [{ name: 'ada', email: 'ada@example.com' }, { name: 'ben' }],
    destinations: [{ name: 'mail', ...smtp.destination }],
  });
  const mail = { recipients: [{ type: 'role', role: 'editor' }], subject: said, body: 'Look' };
  await t.publish({ go: ['start'], mail: ['sendEmail', mail] }, ['go > mail']);
  await t.start({ title: 'down\r\nBcc: eve@example.com' });
  await t.expectPages('ada email notice');
  expect(smtp.received).toMatchObject([
    { to: ['ada@example.com'], mail: { subject: expect.stringContaining('down Bcc:') } },
  ]);
  expect((await t.item(1, 'mail')).note).toBe('could not mail owner, ben');
});

test("a failure that leads nowhere is on the group's timeline and in the list, and one that is handled is not", async () => {
  const t = await startWorkflows();
  const server = await standIn(() => ({ status: 404 }));
  const nodes = { on: ['tocsin.onAlert'], fix: ['http', { url: server.url }], next: ['noop'] };
  for (const [index, channel] of ['success', 'failure'].entries()) {
    await t.publish(nodes, [`on > fix:${channel} > next`]);
    await t.fire(`alert ${index}`);
  }
  expect(await t.runs()).toMatchObject([{ state: 'passed', at: { name: 'fix', note: 'failure (404)' } }, { at: null }]);
  expect(await t.call('runs.list', { state: 'stopped' })).toMatchObject([{ number: 1 }]);
  expect(await t.timeline(1)).toContain('run 1 of flow stopped at fix: failure (404)');
  expect(await t.timeline(2)).toContain('run 2 of flow passed');
});
