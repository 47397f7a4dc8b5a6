import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { allGroups } from '../../src/client/groups.ts';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { scripts, standIn } from '../support/tocsin.ts';

async function run(home) {
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  return daemon;
}

/** Posts from 16 connections until the daemon is gone, and gives the ids that got a 2xx. */
function load({ url }) {
  const accepted = [];
  const post = async (sender) => {
    for (let count = 0; count < 5000; count++) {
      const title = `${sender}-${count}`;
      const body = JSON.stringify({ alert_uid: title, title });
      const reply = await fetch(`${url}/integrations/v1/formatted_webhook/${scripts.key}/`, {
        method: 'POST',
        body,
      }).catch(() => {});
      if (!reply?.ok) return;
      accepted.push(title);
      await reply.text().catch(() => {});
    }
  };
  return { accepted, ended: Promise.all(Array.from({ length: 16 }, (_, sender) => post(sender))) };
}

test('commands that start a daemon at once, over a stale socket in a deep home, end up with the same one', async () => {
  const home = join(scratchFolder(), 'a folder with spaces: '.repeat(5));
  mkdirSync(home);
  await (await run(home)).kill();
  expect(existsSync(join(home, 'tocsin.sock'))).toBe(true);
  expect((await tocsin(home, ['status', '--json'])).json.error.code).toBe('unreachable');

  onTestFinished(() => tocsin(home, ['daemon', 'stop']));
  const started = await Promise.all([1, 2].map(() => tocsin(home, ['daemon', 'start', '--json'])));
  expect(started[0].json.pid).toBeGreaterThan(0);
  expect(started[1].json.pid).toBe(started[0].json.pid);
  expect(await tocsin(home, ['daemon', 'run'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('already running'),
  });
  expect((await tocsin(home, ['daemon', 'stop', '--json'])).json).toEqual({ running: false, stopped: true });
  expect((await tocsin(home, ['daemon', 'status'])).exitCode).toBe(3);
});

test('a port in use is named, with the way out', async () => {
  const { url } = await standIn();
  const { exitCode, stderr } = await tocsin(scratchFolder(), ['daemon', 'start', '--listen', new URL(url).host]);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/is in use; choose another address with --listen/)]);
});

test.each([
  ['SIGKILL', null],
  ['SIGTERM', 0],
])(
  '%s under load loses no alert that got a 2xx, and waits that span the restart still page',
  async (signal, exitCode) => {
    const [home, hook] = [scratchFolder(), await standIn()];
    const daemon = await run(home);
    const config = {
      destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
      chains: [{ name: 'late', steps: [{ wait: '2s' }, { send: { to: 'hook' } }] }],
      integrations: [{ ...scripts, chain: 'late' }],
    };
    await daemon.client.call('config.apply', { config });
    const { accepted, ended } = load(daemon);
    while (accepted.length < 150) await sleep(5);
    expect(await daemon.kill(signal)).toBe(exitCode);
    await ended;

    const { client } = await run(home);
    const missingFrom = (titles) => accepted.filter((title) => !titles.includes(title));
    expect(missingFrom((await allGroups(client, {})).map((group) => group.title))).toEqual([]);
    await expect
      .poll(() => missingFrom(hook.requests.map(({ json }) => json.data.group.title)), { timeout: 40_000 })
      .toEqual([]);
    expect(daemon.log()).not.toContain(scripts.key);
    expect(JSON.parse(daemon.log().split('\n')[0])).toMatchObject({ level: 'info', msg: 'listening' });
  },
);

test('a daemon whose store is broken can still be stopped', async () => {
  const home = scratchFolder();
  expect(await tocsin(home, ['daemon', 'start'])).toMatchObject({ exitCode: 0 });
  onTestFinished(() => tocsin(home, ['daemon', 'stop']));
  const store = new Sqlite(join(home, 'tocsin.db'));
  store.pragma('foreign_keys = off');
  const tables = store.prepare("select name from sqlite_master where type = 'table' and name not like 'sqlite%'");
  for (const name of tables.pluck().all()) store.exec(`drop table if exists "${name}"`);
  store.close();
  expect(await tocsin(home, ['daemon', 'status'])).toMatchObject({ exitCode: 1 });
  expect((await tocsin(home, ['daemon', 'stop', '--json'])).json).toEqual({ running: false, stopped: true });
  expect(await tocsin(home, ['daemon', 'status'])).toMatchObject({ exitCode: 3 });
});
