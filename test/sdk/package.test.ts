import { copyFileSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildSdk } from '../../scripts/build-sdk.mjs';
import { accepted, startReceiver } from './receiver.ts';

// A host program's folder, with the SDK installed as the package ships it and none of our dependencies.
const host = mkdtempSync(join(tmpdir(), 'tocsin-sdk-'));
beforeAll(async () => {
  await buildSdk(join(host, 'node_modules/tocsin/dist/sdk'));
  copyFileSync('package.json', join(host, 'node_modules/tocsin/package.json'));
});
afterAll(() => rmSync(host, { recursive: true }));

function run(file, source, receiver) {
  writeFileSync(join(host, file), source);
  const env = { TOCSIN_URL: receiver.url, TOCSIN_PULSE_KEY: 'heron_k' };
  return execa(process.execPath, [file], { cwd: host, env, timeout: 30_000 });
}

test.each([
  ['main.mjs', "import { init, track } from 'tocsin/sdk';"],
  ['main.cjs', "const { init, track } = require('tocsin/sdk');"],
])('%s tracks an event and ends by itself, with the event delivered', async (file, load) => {
  const receiver = await startReceiver();
  await run(file, `${load} init({ flushMs: 3600000, exitMs: 20000 }); track('paid');`, receiver);
  expect(accepted(receiver)).toMatchObject([{ event: 'paid' }]);
});

test.each([0, 503])('a program ends although the daemon answers %i and its handler tracks more', async (status) => {
  const receiver = await startReceiver();
  receiver.status = status;
  const source = `import { init, track } from 'tocsin/sdk';
    init({ exitMs: 300, onError: () => track('trouble') });
    track('paid');`;
  expect(await run('stuck.mjs', source, receiver)).toMatchObject({ exitCode: 0, stderr: '' });
});

test('the declarations take a real BullMQ worker and refuse a wrong call', async () => {
  for (const name of ['bullmq', '@types']) symlinkSync(resolve('node_modules', name), join(host, 'node_modules', name));
  writeFileSync(
    join(host, 'typed.mts'),
    `import { Queue, Worker } from 'bullmq';
    import { instrumentBullMQ, track } from 'tocsin/sdk';
    instrumentBullMQ(new Worker('email'), { queue: new Queue('email') });
    track(7);`,
  );
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node', 'typed.mts'];
  const { stdout } = await execa(resolve('node_modules/.bin/tsc'), flags, { cwd: host, reject: false });
  expect(stdout.split('\n')).toEqual([expect.stringMatching(/^typed.mts\(4,.*'number' is not assignable/)]);
});
