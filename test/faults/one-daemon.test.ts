import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { postMany } from '../bench/load.ts';
import { spawnDaemon } from '../support/executable.ts';
import { freePort } from '../support/ports.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { hang } from '../support/stand-in.ts';
import { openConsole } from '../support/terminal.ts';
import { standIn } from '../support/tocsin.ts';
import { ROUNDS, seeded, startTraffic } from './traffic.ts';

const soon = { timeout: 15_000, interval: 20 };

async function start(options) {
  const [home, listen] = [scratchFolder(), `127.0.0.1:${await freePort()}`];
  const site = { home, run: async () => Object.assign(site, await spawnDaemon(home, ['--listen', listen], options)) };
  await site.run();
  onTestFinished(() => site.kill());
  return site;
}

/** A chain that sends to `to` after `steps`, and a way to fire an alert down it. */
async function pager(site, name, to, steps = []) {
  await site.client.call('config.apply', {
    config: {
      destinations: [{ name, type: 'webhook', url: to }],
      chains: [{ name, steps: [...steps, { send: { to: name } }] }],
      integrations: [{ name, type: 'formatted_webhook', key: name, chain: name }],
    },
  });
  return () => fetch(`${site.url}/integrations/v1/formatted_webhook/${name}/`, { method: 'POST', body: '{}' });
}

test(`kill -9 at random moments, ${ROUNDS} times`, async () => {
  const site = await start();
  const traffic = await startTraffic(site.client, () => [site.url]);
  const random = seeded(0);
  for (let round = 0; round < ROUNDS; round++) {
    await traffic.flows(1);
    await sleep(random() * 1200);
    await traffic.fault(() => site.kill(), { inFlight: round === 0 ? 4 : 0 });
    await site.run();
  }
  await traffic.flows();
  expect(await traffic.check(), 'sends whose answers were lost, made again').toBeGreaterThanOrEqual(4);
});

test('a store that cannot grow gives 503, says so in the console, and heals without a restart', async () => {
  const site = await start();
  const traffic = await startTraffic(site.client, () => [site.url]);
  const screen = await openConsole(site.client);
  const limitFiles = (bytes) => execFileSync('prlimit', ['--pid', String(site.pid), `--fsize=${bytes}:`]);
  await traffic.flows();
  limitFiles(4096);
  await expect.poll(() => traffic.statuses.has(503), soon).toBe(true);
  await screen.sees(/alerts are being refused: .*disk/);
  expect((await fetch(`${site.url}/readyz`)).status).toBe(503);
  limitFiles('unlimited');
  await traffic.flows();
  await screen.lacks('alerts are being refused');
  await traffic.flows(60);
  await traffic.check();
});

test('a wait ends after its own length when the clock is set back, and at once when it is set past it', async () => {
  const steps = 'const steps = [-3600e3, 7200e3], real = Date.now; let shift = 0;';
  const preload = scratchFile(
    'clock.mjs',
    `${steps} Date.now = () => real() + shift; process.on('SIGUSR2', () => { shift += steps.shift(); });`,
  );
  const [site, hook] = [await start({ nodeArgs: ['--import', preload] }), await standIn()];
  await (await pager(site, 'short', hook.url, [{ wait: '3s' }]))();
  await (await pager(site, 'long', hook.url, [{ wait: '30m' }]))();
  process.kill(site.pid, 'SIGUSR2');
  await expect.poll(() => hook.requests.length, soon).toBe(1);
  process.kill(site.pid, 'SIGUSR2');
  await expect
    .poll(() => hook.requests.map(({ json }) => json.data.group.integration), soon)
    .toEqual(['short', 'long']);
});

test('bad destinations, a console that stops reading, slow clients and a storm hold up no other page', async () => {
  const site = await start();
  const [hanging, resetting, endless, healthy] = [
    await standIn(() => hang),
    await standIn(() => hang),
    await standIn(() => hang),
    await standIn(),
  ];
  resetting.server.on('request', ({ socket }) => socket.resetAndDestroy());
  endless.server.on('request', (_, response) => {
    const more = () => response.write('x'.repeat(65_536), (error) => error || setImmediate(more));
    more();
  });
  for (const [name, { url }] of Object.entries({ hanging, resetting, endless })) {
    const fire = await pager(site, name, url);
    for (let count = 0; count < 12; count++) await fire();
  }
  const fire = await pager(site, 'healthy', healthy.url);
  await site.client.call('config.apply', {
    config: { integrations: [{ name: 'storm', type: 'webhook', key: 'storm' }] },
  });

  const { token } = await site.client.call('tokens.create', {});
  const opening = [
    `GET /api/tocsin/v1/stream HTTP/1.1\r\nHost: x\r\nAuthorization: ${token}\r\n\r\n`,
    ...Array(100).fill('POST /integrations/v1/webhook/storm/ HTTP/1.1\r\nHost: x\r\nContent-Length: 999\r\n\r\n{"a'),
    ...Array(100).fill('POST /integ'),
  ];
  for (const bytes of opening) {
    const socket = connect(new URL(site.url).port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => socket.destroy());
    await once(socket, 'connect');
    socket.pause().write(bytes);
  }

  let storming = true;
  const storm = postMany(`${site.url}/integrations/v1/webhook/storm/`, 8000, (index) =>
    JSON.stringify({ index }),
  ).finally(() => {
    storming = false;
  });
  for (let sent = 1; storming; sent++) {
    await fire();
    await expect.poll(() => healthy.requests.length, { timeout: 5000, interval: 20 }).toBe(sent);
  }
  await storm;
  expect((await site.client.call('groups.count', {})).firing).toBe(36 + 8000 + healthy.requests.length);
  expect(await site.kill('SIGTERM')).toBe(0);
});
