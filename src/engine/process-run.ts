import { spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { formatDuration, SECOND } from '../contract/duration.ts';

export interface Launch {
  program: string;
  args: readonly string[];
  cwd: string;
  /** Laid over a minimal environment. Nothing else of the daemon's is passed on. */
  env: Record<string, string | undefined>;
  timeout: number;
  signal: AbortSignal;
  onOutput(stream: 'stdout' | 'stderr', text: string): void;
}

export interface Exit {
  /** -1 when it did not end by itself. */
  code: number;
  /** Null for success. */
  error: string | null;
}

const INHERITED = ['PATH', 'HOME', 'USER', 'LANG', 'LC_ALL', 'TZ', 'TMPDIR'];
/** Between SIGTERM and SIGKILL. */
const GRACE = 2 * SECOND;
/** How long to wait for pipes that something left in the background still holds. */
const DRAIN = SECOND;

/** Looked up on the daemon's own PATH, whatever the child's is. */
export function findProgram(...names: string[]): string {
  const folders = (process.env.PATH ?? '/usr/bin:/bin').split(delimiter).filter(isAbsolute);
  for (const path of names.flatMap((name) => folders.map((folder) => join(folder, name)))) {
    try {
      accessSync(path, constants.X_OK);
      return path;
    } catch {
      // The next folder may have it.
    }
  }
  throw new Error(`${names[0]} is not on the daemon's PATH`);
}

const CANNOT_START: Record<string, string> = {
  EACCES: 'it is not executable; chmod +x it',
  ENOENT: 'it, or the interpreter on its #! line, is missing',
  E2BIG: 'its arguments and environment are too large',
};

/** Every program that the daemon runs: no shell, no input, and in a process group of its own, which ends as one. */
export function runProcess({ program, args, cwd, env, timeout, signal, onOutput }: Launch): Promise<Exit> {
  return new Promise((resolve) => {
    signal.throwIfAborted();
    const minimal = Object.fromEntries(INHERITED.map((name) => [name, process.env[name]]));
    const child = spawn(program, args, {
      cwd,
      env: { ...minimal, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    const timers: NodeJS.Timeout[] = [];
    let cutOff: string | undefined;

    function killGroup(name: NodeJS.Signals): void {
      try {
        if (child.pid) process.kill(-child.pid, name);
      } catch {
        // The group has ended already.
      }
    }
    function end(why: string): void {
      cutOff ??= why;
      killGroup('SIGTERM');
      timers.push(setTimeout(killGroup, GRACE, 'SIGKILL'));
    }
    const abort = (): void => end('it was stopped');
    const killAll = (): void => killGroup('SIGKILL');
    function release(): void {
      for (const timer of timers.splice(0)) clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      process.off('exit', killAll);
    }

    signal.addEventListener('abort', abort);
    process.setMaxListeners(Math.max(process.getMaxListeners(), process.listenerCount('exit') + 2)).on('exit', killAll);
    timers.push(setTimeout(end, timeout, `timed out after ${formatDuration(timeout)}`));
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream]?.setEncoding('utf8').on('data', (text: string) => onOutput(stream, text));
    }
    child.on('error', (error: NodeJS.ErrnoException) => {
      release();
      resolve({ code: -1, error: `cannot start ${program}: ${CANNOT_START[error.code ?? ''] ?? error.message}` });
    });
    child.on('exit', () => {
      release();
      if (cutOff) killAll();
      timers.push(setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), DRAIN));
    });
    child.on('close', (code, name) => {
      release();
      if (cutOff || code === null) resolve({ code: -1, error: cutOff ?? `ended by ${name}` });
      else resolve({ code, error: code === 0 ? null : `exit code ${code}` });
    });
  });
}
