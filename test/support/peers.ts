import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { freePort } from './ports.ts';

// Debian's own builds of the programs that tocsin works with, on loopback. Call `stop` when done.

async function startPeer(program, files, argsFor) {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-peer-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), stringify(content));
  const address = `127.0.0.1:${await freePort()}`;
  const child = spawn(program, [`--web.listen-address=${address}`, ...argsFor(folder)], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  child.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-10_000);
  });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const url = `http://${address}`;
  while (!(await fetch(`${url}/-/ready`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`${program} did not start:\n${log}`);
    await sleep(50);
  }
  return {
    url,
    address,
    pid: child.pid,
    log: () => log,
    async stop() {
      child.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export function startAlertmanager(config) {
  return startPeer('prometheus-alertmanager', { 'config.yml': config }, (folder) => [
    '--config.file=config.yml',
    `--storage.path=${folder}`,
    '--cluster.listen-address=',
  ]);
}

/** Scrapes `target` and evaluates `rules` twice a second. `alertmanager` is an entry of `alerting.alertmanagers`. */
export function startPrometheus({ target, rules, alertmanager }) {
  const config = {
    global: { scrape_interval: '500ms', scrape_timeout: '500ms', evaluation_interval: '500ms' },
    scrape_configs: [{ job_name: 'app', static_configs: [{ targets: [new URL(target).host] }] }],
    rule_files: ['rules.yml'],
    alerting: { alertmanagers: [alertmanager] },
  };
  return startPeer(
    'prometheus',
    { 'config.yml': config, 'rules.yml': { groups: [{ name: 'test', rules }] } },
    (folder) => ['--config.file=config.yml', `--storage.tsdb.path=${folder}/data`, '--rules.alert.resend-delay=1s'],
  );
}
