import { Worker } from 'node:worker_threads';
import { builtFile } from '../../contract/built-file.ts';
import { cpuTime } from '../work.ts';
import { type Reply, type Request, RUNNING } from './protocol.ts';

const HARD_LIMIT_MS = 1000;
const WATCH_EVERY_MS = 50;

/** One worker thread, started when first needed and again after it had to be ended. Takes one request at a time. */
export class Thread {
  private current: { worker: Worker; state: Int32Array } | undefined;

  async ask(request: Request): Promise<Reply> {
    this.current ??= this.start();
    const { worker, state } = this.current;
    let release = (): void => {};
    const reply = new Promise<Reply>((resolve, reject) => {
      const exited = (): void => reject(new Error('the sandbox stopped while a script was running'));
      const watch = watchdog(state, () => {
        resolve({ debug: [], error: 'stopped: the script ran for more than 1 s', overran: true });
        void this.stop();
      });
      worker.on('message', resolve).on('error', reject).on('exit', exited).postMessage(request);
      release = () => {
        clearInterval(watch);
        worker.off('message', resolve).off('error', reject).off('exit', exited).unref();
      };
    });
    return reply.finally(release);
  }

  async stop(): Promise<void> {
    const worker = this.current?.worker;
    this.current = undefined;
    await worker?.terminate();
  }

  private start(): { worker: Worker; state: Int32Array } {
    const state = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(builtFile('sandbox.worker.js'), { workerData: state, env: {}, execArgv: [] });
    const forget = (): void => {
      if (this.current?.worker === worker) this.current = undefined;
    };
    worker.on('error', forget).on('exit', forget);
    return { worker, state };
  }
}

/**
 * For a script stuck in a built-in, where QuickJS cannot interrupt it. It counts looks at a running script rather than
 * time passed, and processor time besides, so start-up, a blocked main thread or a busy machine cannot set it off.
 */
function watchdog(state: Int32Array, overdue: () => void): NodeJS.Timeout {
  let looks = 0;
  let cpuAtStart: number | undefined;
  return setInterval(() => {
    if (Atomics.load(state, 0) !== RUNNING) return;
    cpuAtStart ??= cpuTime();
    if (++looks * WATCH_EVERY_MS >= HARD_LIMIT_MS && cpuTime() - cpuAtStart >= HARD_LIMIT_MS / 2) overdue();
  }, WATCH_EVERY_MS);
}
