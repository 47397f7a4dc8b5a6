import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { freePort } from '../support/ports.ts';
import { scratchFolder } from '../support/scratch.ts';
import { standIn } from '../support/tocsin.ts';

// Within the checkout, so that the bundle finds BullMQ in node_modules.
const WORKER = join(import.meta.dirname, '../../.cache/interop/fleet-worker.mjs');
const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 200 });

function start(command, args) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

async function startRedis(folder) {
  const port = await freePort();
  const redis = start('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', folder]);
  await new Promise((resolve, reject) => {
    redis.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve(undefined));
    redis.on('error', reject).on('exit', (code) => reject(new Error(`redis-server ended with ${code}`)));
  });
  return port;
}

test('real BullMQ workers appear in the fleet; killing them pages; restarting them resolves it', async () => {
  const home = scratchFolder();
  const entryPoints = [join(import.meta.dirname, 'fleet-worker.ts')];
  await build({ entryPoints, outfile: WORKER, bundle: true, platform: 'node', format: 'esm', packages: 'external' });
  const port = await startRedis(home);
  const hook = await standIn();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  await daemon.client.call('config.apply', {
    config: {
      destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
      chains: [{ name: 'page', steps: [{ send: { to: 'hook' } }] }],
      integrations: [
        { name: 'jobs', type: 'tracestax', key: 'ts_live_interop', min_workers: { email: 2 }, chain: 'page' },
      ],
    },
  });
  const queue = new Queue('email', { connection: { host: '127.0.0.1', port } });
  onTestFinished(() => queue.close());
  const startWorkers = () => [1, 2].map(() => start(process.execPath, [WORKER, `${port}`, daemon.url]));
  const workers = () => daemon.client.call('workers.list', {});
  const online = async () =>
    (await workers())
      .filter((each) => each.status === 'online' && each.interval_ms < 5000)
      .map(({ pid }) => pid)
      .sort();
  const pids = (children) => children.map(({ pid }) => pid).sort();
  const pages = () => hook.requests.map(({ json }) => `${json.type} ${json.data.group.labels.condition}`).sort();

  const first = startWorkers();
  await eventually(online).toEqual(pids(first));
  await queue.addBulk([{ ms: 50 }, { ms: 50 }, { ms: 50, bounce: true }].map((data) => ({ name: 'welcome', data })));
  await eventually(() => daemon.client.call('jobs.list', {})).toMatchObject([
    { name: 'welcome', runs: 3, failures: 1 },
  ]);
  expect((await tocsin(home, ['jobs', 'show', 'welcome'])).stdout).toMatch(/RangeError: no such mailbox\n\s+at /);

  await queue.addBulk(Array.from({ length: 300 }, () => ({ name: 'digest', data: { ms: 500 } })));
  await eventually(async () => (await daemon.client.call('queues.list', {}))[0].depth).toBeGreaterThan(0);
  expect(pages()).toEqual([]);
  for (const worker of first) worker.kill('SIGKILL');
  const firing = ['alert_group.firing queue_stalled', 'alert_group.firing workers_missing'];
  await eventually(pages).toEqual(firing);
  expect((await tocsin(home, ['workers', 'list', '--json'])).json).toMatchObject([
    { status: 'offline' },
    { status: 'offline' },
  ]);

  const second = startWorkers();
  const resolved = [...firing, ...firing.map((page) => page.replace('firing', 'resolved'))];
  await eventually(pages).toEqual(resolved);
  await eventually(online).toEqual(pids(second));

  // A deploy: the old workers close cleanly before the new ones are up.
  await Promise.all(second.map((worker) => worker.kill('SIGTERM') && once(worker, 'exit')));
  expect((await workers()).filter(({ shutdown }) => shutdown)).toHaveLength(2);
  const third = startWorkers();
  await eventually(online).toEqual(pids(third));
  expect(pages()).toEqual(resolved);
});
