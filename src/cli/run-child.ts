import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** Something that the command left running may hold its output open for ever. */
const OUTPUT_WAIT_MS = 1000;

export interface Ended {
  /** As a shell gives it: 126 and 127 when the command cannot run, 128 plus the number of a signal. */
  exitCode: number;
  output: string;
}

/** Runs a command with no shell, passing its output through and keeping the last `keep` bytes of it. */
export async function runChild([file = '', ...args]: string[], stdout: Writable, keep: number): Promise<Ended> {
  const child = spawn(file, args, { stdio: keep ? ['inherit', 'pipe', 'pipe'] : ['inherit', stdout, 'inherit'] });
  let tail = Buffer.alloc(0);
  const copy = (from: Readable | null, to: Writable): void => {
    from?.on('data', (chunk: Buffer) => {
      tail = Buffer.concat([tail, chunk.subarray(-keep)]).subarray(-keep);
    });
    from?.pipe(to, { end: false });
  };
  copy(child.stdout, stdout);
  copy(child.stderr, process.stderr);
  const passOn = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const closed = new Promise((resolve) => child.once('close', () => resolve(true)));
  try {
    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    // A slow reader of our own output is not such a straggler: what the command wrote must still reach it.
    const waited = (): Promise<unknown> => Promise.race([closed, sleep(OUTPUT_WAIT_MS, false, { ref: false })]);
    while (!(await waited()) && (stdout.writableNeedDrain || process.stderr.writableNeedDrain));
    return { exitCode: code ?? 128 + constants.signals[signal], output: tail.toString() };
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const output = `tocsin: ${file}: ${missing ? 'command not found' : 'cannot be run; check its permissions'}\n`;
    process.stderr.write(output);
    return { exitCode: missing ? 127 : 126, output };
  } finally {
    for (const signal of PASSED_ON) process.off(signal, passOn);
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}
