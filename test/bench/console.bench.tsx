import { fork, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { allGroups } from '../../src/client/groups.ts';
import { runConsole } from '../../src/console/run.tsx';
import { environmentFor, executable, spawnDaemon } from '../support/executable.ts';
import { config, fill, storm } from './console-load.ts';
import { median, percentile, report, timed } from './measure.ts';

const [WIDTH, HEIGHT] = [160, 48];
const MOVES = 150;
const env = { TERM: 'xterm-256color', COLORTERM: 'truecolor' };

/** A terminal that only counts. A key is handled before any other event, so the next write is its frame. */
function countingTty() {
  const input = Object.assign(new PassThrough(), { isTTY: true, setRawMode() {}, ref() {}, unref() {} });
  const tty = { input, env, bytes: 0, framed: () => {} };
  const write = (text, _encoding, done) => {
    tty.bytes += Buffer.byteLength(text);
    if (text.includes(tty.awaited)) tty.framed();
    done();
  };
  tty.output = Object.assign(new Writable({ write, decodeStrings: false }), {
    isTTY: true,
    columns: WIDTH,
    rows: HEIGHT,
  });
  tty.frame = (awaited = '\x1b') => new Promise((framed) => Object.assign(tty, { framed, awaited }));
  return tty;
}

// Loaded by a name that the bundler cannot see, so that the baseline is Ink as published, without our patches.
Object.assign(process.env, { NODE_ENV: 'production', FORCE_COLOR: '3' });
delete process.env.NO_COLOR;
const [{ Box, render, Text, useInput }, { createElement: h, useState }] = await Promise.all(
  ['ink', 'react'].map((name) => import(name)),
);

/** The least that Ink can do: a cursor over a screen of fixed text, one `Text` a row. */
function Bare() {
  const [at, setAt] = useState(0);
  useInput(() => setAt((row) => (row + 1) % (HEIGHT - 1)));
  const rows = Array.from({ length: HEIGHT - 1 }, (_, y) => `${y} DiskFull on a database host`.padEnd(WIDTH - 12));
  const drawn = rows.map((row, y) =>
    h(Text, { key: y, inverse: y === at }, y === at ? '▸ ' : '  ', h(Text, { color: 'red' }, 'firing '), row),
  );
  return h(Box, { flexDirection: 'column' }, drawn);
}

/** Moves down each screen in turn, so that both meet the same noise. The list scrolls for most of the moves. */
async function moves(...ttys) {
  const results = ttys.map(() => ({ times: [], sizes: [] }));
  let due = Number.POSITIVE_INFINITY;
  for (let move = 0; move < MOVES; move++) {
    for (const [at, tty] of ttys.entries()) {
      // A key that arrives while the console is busy waits, and that counts against the console.
      const start = at === 0 ? Math.min(due, performance.now()) : performance.now();
      const [before, frame] = [tty.bytes, tty.frame()];
      tty.input.write('j');
      await frame;
      results[at].times.push(performance.now() - start);
      due = performance.now() + 61;
      await sleep(60);
      results[at].sizes.push(tty.bytes - before);
    }
  }
  return results.map(({ times, sizes }) => ({ time: median(times), slow: percentile(times, 0.95), sizes }));
}

async function withConsole(client, work) {
  const tty = countingTty();
  const ready = tty.frame('▸');
  const ended = runConsole({ client, tty });
  await Promise.race([ready, ended]);
  await sleep(500);
  try {
    return await work(tty);
  } finally {
    tty.input.end();
    await ended;
  }
}

/** Milliseconds until a command in a real pseudo-terminal has printed each of `marks`. */
async function printing(home, command, marks) {
  const start = performance.now();
  const line = `stty cols ${WIDTH} rows ${HEIGHT}; exec '${process.execPath}' ${command}`;
  const child = spawn('script', ['-qfec', line, '/dev/null'], { env: environmentFor(home, env) });
  const times = [];
  let printed = '';
  child.stdin.on('error', () => {});
  child.stdout.setEncoding('utf8').on('data', (text) => {
    printed += text;
    while (times.length < marks.length && printed.includes(marks[times.length])) {
      if (times.push(performance.now() - start) === marks.length) child.stdin.write('\x03');
    }
  });
  await once(child, 'close');
  if (times.length < marks.length) throw new Error(`${command} printed: ${printed}`);
  return times;
}

async function startUp(home, groups) {
  if (spawnSync('script', ['--version']).status !== 0) return console.log("  start-up needs util-linux's script");
  const runs = [];
  for (let round = 0; round < 9; round++) {
    const bare = await printing(home, `-e 'console.log("ready")'`, ['ready']);
    runs.push([...bare, ...(await printing(home, `'${executable}'`, ['Alerts', '▸']))]);
  }
  const [bare, frame, rows] = [0, 1, 2].map((at) => median(runs.map((run) => run[at])));
  report(`first frame, ${groups} groups, against a bare node start`, frame / bare, 'x', { atMost: 5 });
  report(`first rows, ${groups} groups, against a bare node start`, rows / bare, 'x');
}

async function heapOverUpdates(client, tty) {
  const numbers = (await allGroups(client, {}, 1000)).map(({ number }) => number);
  async function heapAfter(rounds) {
    for (let round = 0; round < rounds; round++) {
      await client.call(round % 2 ? 'groups.unacknowledge' : 'groups.acknowledge', { numbers });
      for (const key of round % 2 ? 'jjjjj' : 'jjjkk') tty.input.write(key);
      await sleep(100);
    }
    await sleep(1000);
    globalThis.gc();
    return process.memoryUsage().heapUsed / 2 ** 20;
  }
  const warm = await heapAfter(20);
  report('heap growth over 100,000 updates', (await heapAfter(100)) - warm, 'MB', { atMost: 2 });
}

async function measure(home, { client, url }) {
  const bare = countingTty();
  const ink = render(h(Bare), { stdin: bare.input, stdout: bare.output, debug: true, patchConsole: false });
  await client.call('config.apply', { config });
  await fill(url, 0, 10_000);

  await startUp(home, '10,000');
  const run = (...args) => timed(9, () => spawnSync(process.execPath, args, { env: environmentFor(home) }));
  report('tocsin status, against a bare node start', (await run(executable, 'status')) / (await run('-e', '0')), 'x', {
    atMost: 2.5,
  });

  const usual = await withConsole(client, async (tty) => {
    const [own, plain] = await moves(tty, bare);
    report('key to frame, 10,000 groups', own.time, 'ms');
    report('  against a bare Ink screen', own.time / plain.time, 'x', { atMost: 1.25 });
    report('bytes for a cursor move, median', median(own.sizes), 'B', { atMost: 1024 });
    report('bytes for a cursor move, 95th percentile', percentile(own.sizes, 0.95), 'B', { atMost: 1024 });
    const [start, before] = [performance.now(), process.cpuUsage()];
    await sleep(20_000);
    const { user, system } = process.cpuUsage(before);
    report('idle CPU', (user + system) / 10 / (performance.now() - start), '%', { atMost: 2 });
    await heapOverUpdates(client, tty);
    return own.time / plain.time;
  });

  const compare = async (what, tty) => {
    const [own, plain] = await moves(tty, bare);
    report(`key to frame ${what}`, own.time, 'ms');
    report('  95th percentile', own.slow, 'ms');
    report('  against 10,000 quiet groups, each as a ratio to bare Ink', own.time / plain.time / usual, 'x', {
      atMost: 1.5,
    });
  };
  await withConsole(client, async (tty) => {
    const sender = fork(import.meta.filename, ['storm', url]);
    await sleep(1000);
    await compare('under 500 alerts a second', tty);
    sender.send('stop');
    report('  alerts taken meanwhile', (await once(sender, 'message'))[0], '/s');
  });
  await fill(url, 10_000, 110_000 - (await client.call('groups.count', {})).firing);
  await withConsole(client, (tty) => compare('with 100,000 groups', tty));
  await startUp(home, '100,000');
  ink.unmount();
}

if (process.argv[2] === 'storm') storm(process.argv[3], 1_000_000, 500);
else {
  const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
  const daemon = await spawnDaemon(home);
  try {
    await measure(home, daemon);
  } finally {
    await daemon.kill();
    rmSync(home, { recursive: true, force: true });
  }
}
