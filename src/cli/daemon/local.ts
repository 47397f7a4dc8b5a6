import { spawn } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '../../client/client.ts';
import { messageOf, Refusal, type RefusalCode } from '../../contract/errors.ts';
import type { Output } from '../../contract/operations.ts';
import { homeFiles } from '../../contract/paths.ts';
import { asLastStarted, type Launch } from './last-start.ts';

export type DaemonFacts = Output<'session.whoami'>['daemon'];

/** What a daemon tells the command that started it. */
export type StartReport = { ready: true } | { ready: false; code: RefusalCode; message: string; homeTaken: boolean };

const LOG_LIMIT = 16 * 2 ** 20;
const PATIENCE_MS = 30_000;

/** Undefined when no daemon answers in this home. */
export async function localDaemon(home: string): Promise<DaemonFacts | undefined> {
  try {
    return (await new Client({ home }).call('session.whoami', {})).daemon;
  } catch (error) {
    if (error instanceof Refusal && error.code === 'unreachable') return undefined;
    throw error;
  }
}

function openLog(home: string): number {
  const log = join(home, homeFiles.log);
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    if ((statSync(log, { throwIfNoEntry: false })?.size ?? 0) > LOG_LIMIT) renameSync(log, `${log}.1`);
    return openSync(log, 'a', 0o600);
  } catch (error) {
    throw new Refusal(
      'failed',
      `Cannot keep a daemon's state in ${home} (${messageOf(error).split(',')[0]}). ` +
        "Choose a folder of your own with --home, or join another user's daemon with `tocsin login`.",
    );
  }
}

function launch(home: string, { args, environment }: Launch): Promise<StartReport> {
  const log = openLog(home);
  // Its own session, so that it outlives this terminal and its SSH connection.
  const child = spawn(process.execPath, [process.argv[1] ?? '', 'daemon', 'run', '--home', home, ...args], {
    detached: true,
    stdio: ['ignore', log, log, 'ipc'],
    env: { ...process.env, ...environment },
  });
  closeSync(log);
  const died = `The daemon ended as it started; see ${join(home, homeFiles.log)}.`;
  return new Promise<StartReport>((resolve, reject) => {
    child.once('message', resolve).once('error', reject);
    child.once('disconnect', () => resolve({ ready: false, code: 'failed', message: died, homeTaken: false }));
  }).finally(() => {
    if (child.connected) child.disconnect();
    child.unref();
  });
}

/** Starts a daemon in the background. When two commands do so at once, both end up with the one that won. */
export async function startLocalDaemon(
  home: string,
  args: string[],
  environment: NodeJS.ProcessEnv = {},
): Promise<DaemonFacts> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const report = await launch(home, asLastStarted(home, { args, environment }));
    if (!report.ready && !report.homeTaken) throw new Refusal(report.code, report.message);
    const running = await localDaemon(home);
    if (running) return running;
  }
  throw new Refusal('unreachable', `A daemon holds ${home} but does not answer; its id is in ${homeFiles.pid} there.`);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A daemon whose store is broken answers with an error, and must still be stoppable. */
async function runningPid(home: string): Promise<number | undefined> {
  try {
    return (await localDaemon(home))?.pid;
  } catch (error) {
    if (!(error instanceof Refusal) || !['failed', 'unavailable'].includes(error.code)) throw error;
    return Number(readFileSync(join(home, homeFiles.pid), 'utf8'));
  }
}

/** False when none was running. */
export async function stopLocalDaemon(home: string): Promise<boolean> {
  const pid = await runningPid(home);
  if (!pid) return false;
  process.kill(pid, 'SIGTERM');
  // It removes this file as its last act; the process itself may linger until its parent reaps it.
  const holding = (): boolean =>
    isAlive(pid) && statSync(join(home, homeFiles.pid), { throwIfNoEntry: false }) !== undefined;
  for (const deadline = Date.now() + PATIENCE_MS; holding(); await sleep(20)) {
    if (Date.now() > deadline)
      throw new Refusal('failed', `The daemon (process ${pid}) has not stopped; end it with kill -9.`);
  }
  return true;
}
