import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { BODY_LIMIT } from '../../src/contract/http.ts';
import { startTocsin } from '../support/tocsin.ts';

const path = '/integrations/v1/formatted_webhook/scripts-key/';
const json = JSON.stringify({ title: 'Café ☕' });

test('bodies are read by what they hold, however they were saved or labelled', async () => {
  const t = await startTocsin();
  const multipart = new FormData();
  multipart.set('title', 'Café ☕');
  const bodies = [
    [`\ufeff${json}`, { 'content-type': 'application/json' }],
    [Buffer.from(`\ufeff${json}`, 'utf16le')],
    [Buffer.from(json, 'utf16le').swap16()],
    [gzipSync(json), { 'content-encoding': 'gzip' }],
    [gzipSync(json)],
    [json, { 'content-type': 'application/x-www-form-urlencoded' }],
    [json, { 'content-type': 'not a type at all' }],
    ['title=Caf%C3%A9+%E2%98%95', { 'content-type': 'application/json' }],
    [`payload=${encodeURIComponent(json)}`],
    [multipart],
  ];
  for (const [body, headers] of bodies)
    expect(await t.post(path, body, headers)).toMatchObject({ status: 200, text: '"Ok."' });
  expect((await t.groups()).map((group) => group.title)).toEqual(bodies.map(() => 'Café ☕'));
  expect(await t.post(path.slice(0, -1), Buffer.from('{"title": "Caf\xe9 \x80"}', 'latin1'))).toMatchObject({
    status: 200,
  });
  expect((await t.groups()).at(-1).title).toBe('Café €');
});

test('bad requests are refused with their cause, and disturb none of those beside them', async () => {
  const t = await startTocsin();
  const bad = [
    [path.replace('scripts-key', 'wrong'), json, 403, 'No integration has this key'],
    [path.replace('formatted_webhook', 'alertmanager'), json, 400, 'of type formatted_webhook'],
    [path, '{\n  "title": oops\n}', 400, 'line 2, column 12'],
    [path, '{"title": "a",}', 400, 'line 1, column 15'],
    [path, '{"title": ', 400, 'line 1, column 11'],
    [path, '', 400, 'The body is empty'],
    [path, 'null', 400, 'The body is empty'],
    [path, '[1]', 400, 'must be a JSON object'],
    [path, `{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, 400, 'deeper than 64 levels'],
    [path, gzipSync(Buffer.alloc(BODY_LIMIT + 1, ' ')), 413, '8,388,608 bytes'],
    [path, gzipSync(json).subarray(0, 12), 400, 'cannot be unzipped'],
  ];
  const replies = await Promise.all(
    bad.map(async ([to, body], index) => (await Promise.all([t.post(to, body), t.fire(`${index}`)]))[0]),
  );
  expect(replies.map(({ status, json }) => [status, json.error.message])).toEqual(
    bad.map(([, , status, cause]) => [status, expect.stringContaining(cause)]),
  );
  expect(await t.groups()).toHaveLength(bad.length);
  expect((await t.call('integrations.list'))[0].last_error).not.toBeNull();
});

test('a body past the limit is refused on its stated length, before it is sent', async () => {
  const t = await startTocsin();
  const { request } = await import('node:http');
  const status = await new Promise((resolve, reject) => {
    const headers = { 'content-length': BODY_LIMIT + 1 };
    const pending = request(t.url + path, { method: 'POST', headers }, (response) => {
      resolve(response.statusCode);
      pending.destroy();
    });
    pending.on('error', reject).write('{');
  });
  expect(status).toBe(413);
});

test('keys that JavaScript treats specially are ordinary labels', async () => {
  const t = await startTocsin();
  await t.post(path, '{"labels": {"__proto__": "a", "constructor": "b", "http.status_code": 500}}');
  expect(JSON.stringify((await t.group(1)).labels)).toBe(
    '{"__proto__":"a","constructor":"b","http.status_code":"500"}',
  );
});
