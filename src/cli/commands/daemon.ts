import { join, resolve } from 'node:path';
import { formatDuration } from '../../contract/duration.ts';
import { DEFAULT_LISTEN, homeFiles } from '../../contract/paths.ts';
import { defineCommand, type Flag } from '../command.ts';
import { localDaemon, startLocalDaemon, stopLocalDaemon } from '../daemon/local.ts';
import type { DaemonFlags } from '../daemon/run.ts';

const flags: Flag[] = [
  { flags: '--listen <host:port>', help: `the TCP address (default: TOCSIN_LISTEN, else ${DEFAULT_LISTEN})` },
  { flags: '--database <url>', help: 'a postgres:// address (default: TOCSIN_DATABASE, else SQLite in the home)' },
  { flags: '--tls-cert <file>', help: 'serve HTTPS with this PEM certificate' },
  { flags: '--tls-key <file>', help: "the certificate's PEM key" },
  { flags: '--any-port', help: 'if the default port is taken, use the next free one' },
];

const run = defineCommand<DaemonFlags>({
  usage: 'daemon run',
  summary: 'Run the daemon in the foreground; SIGTERM drains it',
  flags,
  async run({ home, flags: given }) {
    await (await import('../daemon/run.ts')).runDaemon(home, given);
    // A send that was cut off may still hold a socket.
    process.exit(0);
  },
});

const start = defineCommand<DaemonFlags>({
  usage: 'daemon start',
  summary: 'Start the daemon in the background, unless it runs; its address and store default to the last ones',
  flags,
  async run({ home, flags: { listen, database, tlsCert, tlsKey, anyPort }, show }) {
    const already = await localDaemon(home);
    const args = [
      ...(listen ? ['--listen', listen] : []),
      ...(tlsCert ? ['--tls-cert', resolve(tlsCert)] : []),
      ...(tlsKey ? ['--tls-key', resolve(tlsKey)] : []),
      ...(anyPort ? ['--any-port'] : []),
    ];
    // Through the environment, since anyone can read a process's arguments and this may hold a password.
    const daemon = already ?? (await startLocalDaemon(home, args, database ? { TOCSIN_DATABASE: database } : {}));
    const log = join(home, homeFiles.log);
    const verb = already ? 'is already running' : 'is running';
    show(
      { running: true, started: !already, ...daemon },
      () => `tocsin ${verb} at ${daemon.url} (process ${daemon.pid}); it logs to ${log}`,
    );
  },
});

const stop = defineCommand({
  usage: 'daemon stop',
  summary: 'Stop the daemon, once it has answered the requests it has',
  async run({ home, client, show, remark }) {
    const stopped = await stopLocalDaemon(home);
    show({ running: false, stopped }, () =>
      stopped ? 'Stopped. Nobody is paged until it runs again.' : 'No daemon is running.',
    );
    const { target, address } = await client();
    if ('urls' in target) remark(`That is about this home's own daemon. The one at ${address} was not touched.`);
  },
});

const status = defineCommand({
  usage: 'daemon status',
  summary: 'Say whether the daemon runs; exits 3 if not',
  async run({ client, show }) {
    const { daemon } = await (await client()).call('session.whoami', {});
    const up = formatDuration(Date.now() - Date.parse(daemon.started_at));
    show(
      { running: true, ...daemon },
      () => `tocsin ${daemon.version} is running at ${daemon.url} on ${daemon.store} (process ${daemon.pid}, up ${up})`,
    );
  },
});

export const commands = [run, start, stop, status];
