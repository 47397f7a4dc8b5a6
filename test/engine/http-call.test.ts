import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { httpCall } from '../../src/engine/http-call.ts';
import { hang } from '../support/stand-in.ts';
import { standIn } from '../support/tocsin.ts';

test('an abort that comes after the answer throws nowhere, and the connection is used again', async () => {
  const { url, server } = await standIn(() => ({ text: 'fine' }));
  let connections = 0;
  server.on('connection', () => connections++);
  const abort = new AbortController();
  await httpCall({ url, body: 'x', signal: abort.signal });
  abort.abort();
  await nextTurn();
  expect(String((await httpCall({ url, method: 'GET' })).bytes)).toBe('fine');
  expect(connections).toBe(1);
});

test('an answer is cut at its limit, and a failure does not name the address', async () => {
  const peer = await standIn(() => ({ text: 'x'.repeat(1000) }));
  expect(await httpCall({ url: peer.url, limit: 10 })).toMatchObject({ cut: true, bytes: Buffer.from('x'.repeat(10)) });
  peer.next(hang);
  await expect(httpCall({ url: `${peer.url}/secret`, timeout: 50 })).rejects.toThrow(/^no answer within 0.05s$/);
});
