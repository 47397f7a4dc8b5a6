import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import pino from 'pino';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { DEFAULT_LISTEN } from '../../contract/paths.ts';
import { type Daemon, type DaemonOptions, startDaemon } from '../../daemon/daemon.ts';
import { HomeTaken } from '../../daemon/home.ts';
import { addProcessMetrics } from '../../daemon/metrics.ts';
import { isPostgres, storeLocation, withoutPassword } from '../../store/open.ts';
import { loginName } from '../login-name.ts';
import { type LastStart, recordStart } from './last-start.ts';
import type { StartReport } from './local.ts';

export interface DaemonFlags {
  listen?: string;
  database?: string;
  tlsCert?: string;
  tlsKey?: string;
  anyPort?: boolean;
}

async function startOnFreePort(options: DaemonOptions, ports: number): Promise<Daemon> {
  try {
    return await startDaemon(options);
  } catch (error) {
    const portTaken = error instanceof Refusal && error.message.startsWith(`${options.listen} is in use`);
    if (!portTaken || ports <= 1) throw error;
    return startOnFreePort(
      { ...options, listen: options.listen.replace(/\d+$/, (port) => `${Number(port) + 1}`) },
      ports - 1,
    );
  }
}

function describeStart({ home, database, tls }: DaemonOptions, listen: string | undefined): LastStart {
  const start = { listen, tls: tls && { cert: resolve(tls.cert), key: resolve(tls.key) } };
  if (!database) return start;
  const location = storeLocation(home, database);
  return isPostgres(location)
    ? { ...start, postgres: withoutPassword(location) }
    : { ...start, file: resolve(location) };
}

/** Runs a daemon in this process until it is told to stop. */
export async function runDaemon(home: string, flags: DaemonFlags): Promise<void> {
  // On a large machine V8 lets the heap grow to four times what is live, and nearly all that is live here is code.
  setFlagsFromString('--heap-growing-percent=80');
  const { TOCSIN_LISTEN, TOCSIN_DATABASE, TOCSIN_LOG_LEVEL } = process.env;
  const {
    listen = TOCSIN_LISTEN || undefined,
    database = TOCSIN_DATABASE || undefined,
    tlsCert: cert,
    tlsKey: key,
  } = flags;
  if (Boolean(cert) !== Boolean(key)) throw new Refusal('invalid', '--tls-cert and --tls-key go together.');
  // A log that cannot be written, on a full disk or a closed pipe, must not take the daemon with it.
  const output = process.stderr.on('error', () => {});
  const formatters = { level: (level: string) => ({ level }) };
  const log = pino(
    { level: TOCSIN_LOG_LEVEL || 'info', base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters },
    output,
  );
  const report = (message: StartReport): void => void (process.connected && process.send?.(message));
  const stopAsked = new Promise<string>((heard) => process.on('SIGTERM', heard).on('SIGINT', heard));
  process.on('SIGHUP', () => log.info({}, 'the terminal went away; carrying on'));

  const options = {
    home,
    listen: listen ?? DEFAULT_LISTEN,
    database,
    owner: loginName(),
    log,
    tls: cert && key ? { cert, key } : undefined,
  };
  const daemon = await startOnFreePort(options, flags.anyPort && !listen ? 50 : 1).catch((error) => {
    const code = error instanceof Refusal ? error.code : 'failed';
    report({ ready: false, code, message: messageOf(error), homeTaken: error instanceof HomeTaken });
    throw error;
  });
  // All that matters is in the store, and nothing may be there to restart a daemon, so a stray error must not end it.
  process.on('uncaughtException', (error) => log.error({ err: error }, 'uncaught error'));
  try {
    recordStart(home, describeStart(options, listen));
  } catch (error) {
    log.warn({ err: error }, 'cannot record this start; give the next one the same flags');
  }
  addProcessMetrics(daemon.metrics);
  log.info({ url: daemon.url, home, store: daemon.engine.store.dialect, pid: process.pid }, 'listening');
  report({ ready: true });

  log.info({ signal: await stopAsked }, 'stopping');
  await daemon.stop();
  log.info({}, 'stopped');
}
