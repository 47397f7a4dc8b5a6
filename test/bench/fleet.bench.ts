// Task events through the built daemon, beside a bare route that only parses them. Needs wrk.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { spawnDaemon } from '../support/executable.ts';
import { median, report } from './measure.ts';

const KEY = 'ts_live_bench';
const ROUNDS = 3;
const BARE = `
  const app = require('fastify')();
  app.post('/v1/ingest', async (request) => ({ accepted: request.body.events.length }));
  app.listen({ host: '127.0.0.1', port: 0 }).then((url) => process.send(url));`;

/** One worker's batch: one run in fifty fails. `@` is replaced in each request, so that no event is a duplicate. */
function batch(jobs) {
  const events = Array.from({ length: 100 }, (_, index) => ({
    type: 'task_event',
    framework: 'celery',
    language: 'python',
    sdk_version: '0.4.1',
    worker: { key: 'prod-1:14523', hostname: 'prod-1', pid: 14523, concurrency: 8, queues: ['default', 'email'] },
    task: { name: `app.tasks.job_${index % jobs}`, id: `3c8e4f12-7a1b-4d2e-${index}-@`, queue: 'email', attempt: 1 },
    status: index % 50 ? 'succeeded' : 'failed',
    metrics: { duration_ms: 40 + index * 7, queued_ms: 3 * index },
    ...(index % 50 === 0 && { error: { type: 'Timeout', message: 'slow', stack_trace: '  File "a.py"\n'.repeat(40) } }),
  }));
  return JSON.stringify({ events });
}

const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
const cpuSeconds = (pid) => {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
};
const megabytes = (pid) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
let loads = 0;

async function load({ url, pid }, { jobs = 20, connections = 64, seconds = 3 } = {}) {
  const script = join(home, 'load.lua');
  writeFileSync(
    script,
    `local parts, sent = {}, 0
    for part in ([==[${batch(jobs)}]==]):gmatch("[^@]+") do parts[#parts + 1] = part end
    local headers = { ["content-type"] = "application/json", authorization = "Bearer ${KEY}" }
    function request()
      sent = sent + 1
      return wrk.format("POST", nil, headers, table.concat(parts, "${loads++}-" .. sent))
    end`,
  );
  const before = cpuSeconds(pid);
  const flags = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout=30s', '-s', script];
  const { stdout } = await execa('wrk', [...flags, `${url}/v1/ingest`]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests failed:\n${stdout}`);
  const events = 100 * Number(/(\d+) requests in/.exec(stdout)[1]);
  return { events, rate: events / seconds, perCpuSecond: events / (cpuSeconds(pid) - before) };
}

const child = spawn(process.execPath, ['-e', BARE], { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
const bare = { pid: child.pid, url: (await once(child, 'message'))[0] };
const daemon = await spawnDaemon(home);
try {
  await daemon.client.call('config.apply', {
    config: { integrations: [{ name: 'jobs', type: 'tracestax', key: KEY }] },
  });
  let sent = 0;
  const ours = async (options) => {
    const result = await load(daemon, options);
    sent += result.events;
    return result;
  };
  await load(bare, { seconds: 1 });
  await ours();
  for (const connections of [64, 8]) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++)
      rounds.push([await ours({ connections }), await load(bare, { connections })]);
    const ratio = (figure) => median(rounds.map(([tocsin, parsing]) => tocsin[figure] / parsing[figure]));
    report(`task events in batches of 100, ${connections} connections`, median(rounds.map(([{ rate }]) => rate)), '/s');
    report('  beside a bare route that only parses them', ratio('rate'), 'x', { atLeast: 0.15 });
    report('  the same, by CPU time', ratio('perCpuSecond'), 'x');
  }

  const stored = () => statSync(join(home, 'tocsin.db')).size / 2 ** 20;
  const before = { memory: megabytes(daemon.pid), stored: stored() };
  const { events } = await ours({ seconds: 15 });
  report(`memory after ${(sent - events).toLocaleString('en')} events of 20 jobs`, before.memory, 'MB');
  report(`  after ${events.toLocaleString('en')} more`, megabytes(daemon.pid) / before.memory, 'x', { atMost: 1.25 });
  report('  and the store', stored() / before.stored, 'x', { atMost: 1.25 });

  const counted = (await daemon.client.call('jobs.list', {})).reduce((sum, { runs }) => sum + runs, 0);
  if (counted < sent) throw new Error(`${sent} events were answered, but only ${counted} are counted`);
} finally {
  child.kill();
  await daemon.kill('SIGTERM');
  rmSync(home, { recursive: true, force: true });
}
