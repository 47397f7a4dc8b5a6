import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { asLastStarted, recordStart } from '../../src/cli/daemon/last-start.ts';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { freePort } from '../support/ports.ts';
import { scratchFolder } from '../support/scratch.ts';

test('after a crash, a bare start comes back at the address and on the store that senders know', async () => {
  const [home, listen] = [scratchFolder(), `127.0.0.1:${await freePort()}`];
  const crashed = await spawnDaemon(home, ['--listen', listen, '--database', join(scratchFolder(), 'other.db')]);
  onTestFinished(() => crashed.kill());
  await tocsin(home, ['apply', '-f', '-'], { input: 'users: [{ name: mira }]' });
  await crashed.kill();

  onTestFinished(() => tocsin(home, ['daemon', 'stop']));
  const started = await tocsin(home, ['daemon', 'start', '--json'], { env: { TOCSIN_LISTEN: '' } });
  expect(started.json.url).toBe(`http://${listen}`);
  expect((await tocsin(home, ['users', 'list'])).stdout).toContain('mira');
});

test("after a run on PostgreSQL, the home's stale store is not opened in its place", async () => {
  const home = scratchFolder();
  recordStart(home, { postgres: 'postgres://db.example.com/tocsin' });
  expect(await tocsin(home, ['daemon', 'start'])).toMatchObject({
    exitCode: 3,
    stderr: expect.stringMatching(/used postgres:\/\/db.example.com\/tocsin.*--database/),
  });
});

test('an address comes back with its TLS, and what is given wins', () => {
  const home = scratchFolder();
  recordStart(home, { listen: '0.0.0.0:443', tls: { cert: '/c', key: '/k' }, file: '/old.db' });
  expect(asLastStarted(home, { args: [], environment: { TOCSIN_LISTEN: '' } }).args.join(' ')).toBe(
    '--listen 0.0.0.0:443 --tls-cert /c --tls-key /k',
  );
  const given = { args: ['--listen', '127.0.0.1:9'], environment: { TOCSIN_DATABASE: '/new.db' } };
  expect(asLastStarted(home, given)).toEqual(given);
});
