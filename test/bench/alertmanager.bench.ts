// tocsin and Debian's Alertmanager, in turn, under one wrk load. tocsin syncs to disk before it answers.
// BENCH_ROUNDS and BENCH_SECONDS shorten or lengthen it.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { spawnDaemon } from '../support/executable.ts';
import { startAlertmanager } from '../support/peers.ts';
import { median, report } from './measure.ts';

const LABEL_SETS = 100_000;
const GROUPS = 1000;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);
const SECONDS = Number(process.env.BENCH_SECONDS ?? 8);
const KEY = 'bench-key';

// Label sets in order, as Prometheus repeats them, with a start and an end as it gives them.
const SCRIPT = `
local size, sent, starts, ends = 1, 0, "", ""
function init(args)
  size, starts = tonumber(args[1]), args[2]
end
function request()
  ends = os.date("!%Y-%m-%dT%H:%M:%SZ", os.time() + 3600)
  local alerts = {}
  for at = 1, size do
    local set = sent % ${LABEL_SETS}
    sent = sent + 1
    alerts[at] = string.format([[${alertText('%d', '%d', '%s', '%s')}]], set % ${GROUPS}, set, starts, ends)
  end
  local headers = { ["Content-Type"] = "application/json", ["Authorization"] = "Bearer ${KEY}" }
  return wrk.format("POST", "/api/v2/alerts", headers, "[" .. table.concat(alerts, ",") .. "]")
end
function done(summary)
  local errors = summary.errors
  print(string.format("RESULT %d %d %d", summary.requests, summary.duration,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end`;

function alertText(group, set, startsAt, endsAt) {
  const labels = { alertname: `Rule${group}`, instance: `host-${set}`, job: 'node', severity: 'warning' };
  return JSON.stringify({ labels, annotations: { summary: 'Disk is almost full' }, startsAt, endsAt });
}

const folder = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
writeFileSync(join(folder, 'load.lua'), SCRIPT);
const startsAt = new Date().toISOString();

const programs = {
  async tocsin() {
    const daemon = await spawnDaemon(mkdtempSync(join(folder, 'home-')));
    const config = {
      chains: [{ name: 'quiet', steps: [{ wait: '1h' }] }],
      integrations: [{ name: 'prom', type: 'prometheus', key: KEY, group_by: ['alertname'], chain: 'quiet' }],
    };
    await daemon.client.call('config.apply', { config });
    return { ...daemon, stop: daemon.kill };
  },
  Alertmanager: () =>
    startAlertmanager({ route: { receiver: 'none', group_by: ['alertname'] }, receivers: [{ name: 'none' }] }),
};

/** Posts every label set once, so that both hold the same alerts however fast they are. Gives alerts a second. */
async function fill(url) {
  const endsAt = new Date(Date.now() + 3_600_000).toISOString();
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${KEY}` };
  const start = performance.now();
  let next = 0;
  const connection = async () => {
    while (next < LABEL_SETS) {
      const sets = Array.from({ length: Math.min(64, LABEL_SETS - next) }, () => next++);
      const body = `[${sets.map((set) => alertText(set % GROUPS, set, startsAt, endsAt))}]`;
      const response = await fetch(`${url}/api/v2/alerts`, { method: 'POST', headers, body });
      const text = await response.text();
      if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`);
    }
  };
  await Promise.all(Array.from({ length: 64 }, connection));
  return LABEL_SETS / ((performance.now() - start) / 1000);
}

/** Clock ticks, of 10 ms each. */
function cpuOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return Number(user) + Number(system);
}

async function load({ url, pid }, size) {
  const options = ['-t1', '-c64', `-d${SECONDS}s`, '--timeout', '30s', '-s', join(folder, 'load.lua')];
  const before = cpuOf(pid);
  const { stdout } = await execa('wrk', [...options, url, '--', String(size), startsAt]);
  const [requests, microseconds, errors] = /RESULT (\d+) (\d+) (\d+)/.exec(stdout).slice(1).map(Number);
  if (errors > 0 || requests === 0) throw new Error(`${errors} of ${requests} requests failed:\n${stdout}`);
  return { rate: (requests * size) / (microseconds / 1e6), cpu: ((cpuOf(pid) - before) * 10_000) / (requests * size) };
}

const megabytesOf = (pid) => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

async function round(start) {
  const program = await start();
  try {
    const fresh = await fill(program.url);
    const many = await load(program, 64);
    const one = await load(program, 1);
    await sleep(2000);
    return {
      fresh,
      many: many.rate,
      manyCpu: many.cpu,
      one: one.rate,
      oneCpu: one.cpu,
      memory: megabytesOf(program.pid),
    };
  } finally {
    await program.stop();
  }
}

const rounds = { tocsin: [], Alertmanager: [] };
try {
  for (let count = 0; count < ROUNDS; count++) {
    for (const [name, start] of Object.entries(programs)) rounds[name].push(await round(start));
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

for (const [figure, what, unit, target] of [
  ['many', 'Repeated alerts, 64 a request', 'a second', { atLeast: 1 }],
  ['one', 'Repeated alerts, 1 a request', 'a second', { atLeast: 0.6 }],
  ['fresh', 'New alerts, 64 a request', 'a second'],
  ['manyCpu', 'CPU for an alert, 64 a request', 'µs'],
  ['oneCpu', 'CPU for an alert, 1 a request', 'µs'],
  ['memory', 'Memory holding 100,000 alerts, after the load', 'MB', { atMost: 0.7 }],
]) {
  const [ours, theirs] = Object.values(rounds).map((each) => median(each.map((result) => result[figure])));
  report(`${what}: tocsin`, ours, unit);
  report(`${what}: Alertmanager`, theirs, unit);
  report(`${what}: ratio`, ours / theirs, 'times', target);
}
