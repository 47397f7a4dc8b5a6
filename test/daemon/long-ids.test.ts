import { expect, test } from 'vitest';
import { parseJson } from '../../src/daemon/body.ts';
import { startTocsin } from '../support/tocsin.ts';

test('two 64-bit ids that round to one number are two alerts, and each recovers alone', async () => {
  const t = await startTocsin();
  const post = (id, rest) => t.post('/integrations/v1/formatted_webhook/scripts-key/', `{"alert_uid": ${id}, ${rest}}`);
  await post('7234567890123456001', '"title": "one"');
  await post('7234567890123456002', '"title": "two"');
  await post('7234567890123456001', '"state": "ok"');
  expect((await t.groups('firing')).map(({ title }) => title)).toEqual(['two']);
});

test('measures, ids that fit and digits inside text stay as they are', () => {
  const inner = JSON.stringify('{"id":7234567890123456001}');
  const text = `{"time_ns":1700000000000000000,"id":1700000000000000,"a_id":12345678901234567.5,"text":${inner}}`;
  expect(parseJson(text)).toEqual(JSON.parse(text));
});
