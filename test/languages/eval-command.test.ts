import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const executable = join(import.meta.dirname, '../../dist/tocsin.js');
const input = JSON.stringify({ signal: { level: 2 }, root: { data: 'push' }, previous: [{ id: 1 }, { id: 2 }] });
const tocsinEval = (language, text) =>
  spawnSync(process.execPath, [executable, 'eval', language, text, '--data', '-', '--json'], {
    input,
    encoding: 'utf8',
  });

test.each([
  ['cel', 'signal.level + 1', 3],
  ['liquid', "{{ previous | map: 'id' | join: ',' }}", '1,2'],
  ['expr', '[root.data, signal.level]', ['push', 2]],
  ['expr', '{{ root().data }} {{ previous(2).id }}', 'push 2'],
])('tocsin eval %s %s', (language, text, result) => {
  expect(JSON.parse(tocsinEval(language, text).stdout)).toEqual({ result });
});

test('a mistake is bad input', () => {
  const { status, stderr } = tocsinEval('expr', 'signal.level +');
  expect(status).toBe(2);
  expect(JSON.parse(stderr).error.message).toMatch(/expected a value/);
});
