import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { execa } from 'execa';
import { Client } from '../../src/client/client.ts';

export const executable = join(import.meta.dirname, '../../dist/tocsin.js');

/** The environment for one home, with nothing of the developer's own tocsin in it. */
export function environmentFor(home, more = {}) {
  const outside = Object.entries(process.env).filter(([name]) => !name.startsWith('TOCSIN_'));
  const own = { TOCSIN_HOME: home, TOCSIN_LISTEN: '127.0.0.1:0', XDG_CONFIG_HOME: join(home, 'config') };
  return { ...Object.fromEntries(outside), ...own, ...more };
}

/** Runs the built executable: `{ exitCode, stdout, stderr, json }`. */
export async function tocsin(home, args, { env, input } = {}) {
  const options = { env: environmentFor(home, env), extendEnv: false, input: input ?? '', reject: false };
  const { exitCode, stdout, stderr } = await execa(process.execPath, [executable, ...args], options);
  return {
    exitCode,
    stdout,
    stderr,
    get json() {
      return JSON.parse(exitCode === 0 ? stdout : stderr);
    },
  };
}

/** The built daemon as a process of its own, on the real clock. */
export async function spawnDaemon(home, args = [], { env, nodeArgs = [] } = {}) {
  const child = spawn(process.execPath, [...nodeArgs, executable, 'daemon', 'run', ...args], {
    env: environmentFor(home, env),
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  const exited = once(child, 'exit');
  const [report] = await Promise.race([once(child, 'message'), exited]);
  if (!report?.ready) throw new Error(`The daemon did not start: ${report?.message ?? log}`);
  child.disconnect();
  exited.then(
    ([code, signal]) => child.killed || console.error(`The daemon ended unasked (${code ?? signal}):\n${log}`),
  );
  const client = new Client({ home });
  return {
    pid: child.pid,
    url: (await client.call('session.whoami', {})).daemon.url,
    client,
    log: () => log,
    /** Resolves to its exit code. */
    async kill(signal = 'SIGKILL') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}
