import type { EventEmitter } from 'node:events';
import { hostname } from 'node:os';
import { type BullJob, type BullQueue, type BullWorker, queueCounts } from './bullmq-shapes.ts';
import { Connection } from './connection.ts';
import { interval, type Options, type Report, reporter } from './options.ts';
import { Outbox } from './outbox.ts';

export interface WorkerOptions extends Options {
  /** Default: `hostname:pid`, with `:2`, `:3` and so on for further workers in one process. */
  workerKey?: string;
  /** Default: 30,000. */
  heartbeatMs?: number;
  /** Default: 60,000. */
  snapshotMs?: number;
  /** Read the depth through this `Queue`, not through the worker's connection. */
  queue?: BullQueue;
}

export interface Instrumented {
  /** Sends what is waiting and says that the worker left cleanly. `worker.close()` does this too. Never rejects. */
  stop(): Promise<void>;
}

const FRAMEWORK = 'bullmq';
const SENDER = { type: 'task_event', framework: FRAMEWORK, language: 'node', sdk_version: 'tocsin-1' };

const monitors = new WeakMap<BullWorker, Instrumented>();
let workersSoFar = 0;

/** Reports a BullMQ worker's jobs, heartbeats and queue depth. Never throws; a second call changes nothing. */
export function instrumentBullMQ(worker: BullWorker, options?: WorkerOptions): Instrumented {
  const report = reporter(options ?? {});
  try {
    const monitor = monitors.get(worker) ?? new Monitor(worker, options ?? {}, report);
    monitors.set(worker, monitor);
    return monitor;
  } catch (error) {
    report(new Error('tocsin cannot watch this: it is not a BullMQ Worker', { cause: error }));
    return { stop: async () => {} };
  }
}

function describeError(error: unknown): object {
  const { name, message, stack } = (error ?? {}) as Partial<Error>;
  // Even with every character escaped, these stay under the protocol's 64 KB an event.
  return {
    type: String(name ?? 'Error').slice(0, 200),
    message: String(message ?? error).slice(0, 1000),
    stack_trace: stack && String(stack).slice(0, 8000),
  };
}

class Monitor implements Instrumented {
  private readonly key: string;
  private readonly connection: Connection;
  private readonly outbox: Outbox;
  private readonly undo: (() => void)[] = [];
  /** Heartbeats and snapshots in flight, by path. A stale one is worthless, so none is queued or sent again. */
  private readonly reports = new Map<string, Promise<unknown>>();
  private counting = false;
  private completed = { count: 0, since: Date.now() };
  private stopping: Promise<void> | undefined;

  constructor(
    private readonly worker: BullWorker,
    private readonly options: WorkerOptions,
    private readonly report: Report,
  ) {
    this.connection = new Connection(options, 'TOCSIN_FLEET_KEY', report);
    this.outbox = new Outbox(this.connection, '/v1/ingest', options.flushMs);
    this.listen('completed', (job: BullJob) => {
      this.completed.count++;
      this.task(job, 'succeeded');
    });
    // BullMQ says `failed` of every attempt, and sets `finishedOn` only on the last.
    this.listen('failed', (job: BullJob | undefined, error: unknown) => {
      if (job) this.task(job, job.finishedOn ? 'failed' : 'retried', describeError(error));
    });
    this.listen('stalled', (id: string) => this.task({ id, name: 'unknown' }, 'stalled'));
    this.stopOnClose();
    this.key = options.workerKey ?? `${hostname()}:${process.pid}${workersSoFar++ ? `:${workersSoFar}` : ''}`;
    this.every(interval(options.heartbeatMs, 30_000), async () => this.heartbeat());
    this.every(interval(options.snapshotMs, 60_000), () => this.snapshot());
  }

  stop(): Promise<void> {
    this.stopping ??= this.connection.wait(this.leave().catch(this.report), this.connection.exitMs);
    return this.stopping;
  }

  /** The goodbye goes last, since anything heard after it is a sign of life. */
  private async leave(): Promise<void> {
    for (const undo of this.undo) undo();
    monitors.delete(this.worker);
    const deadline = Date.now() + this.connection.exitMs;
    await Promise.all([this.outbox.send(), ...this.reports.values()]);
    if (Date.now() < deadline) await this.heartbeat({ shutdown: true });
  }

  /** Programs exit straight after `await worker.close()`, so the goodbye has to be part of that call. */
  private stopOnClose(): void {
    const { worker } = this;
    const close = worker.close.bind(worker);
    worker.close = (force) => close(force).finally(() => this.stop());
  }

  private listen<Values extends unknown[]>(event: string, listener: (...values: Values) => void): void {
    const emitter = this.worker as unknown as EventEmitter;
    const guarded = (...values: unknown[]): void => {
      try {
        listener(...(values as Values));
      } catch (error) {
        this.report(error);
      }
    };
    emitter.on(event, guarded);
    this.undo.push(() => emitter.off(event, guarded));
  }

  private every(ms: number, work: () => Promise<unknown>): void {
    const run = (): void => void work().catch(this.report);
    const timer = setInterval(run, ms).unref();
    this.undo.push(() => clearInterval(timer));
    run();
  }

  private describeWorker(): object {
    const { name, concurrency = 1 } = this.worker;
    return { key: this.key, hostname: hostname(), pid: process.pid, concurrency, queues: [name] };
  }

  private task(job: BullJob, status: string, error?: object): void {
    const { processedOn, timestamp } = job;
    const attempt = Math.max(1, job.attemptsMade ?? 1);
    const metrics = processedOn && {
      duration_ms: Math.max(0, (job.finishedOn ?? Date.now()) - processedOn),
      // Neither a delay that was asked for nor the earlier attempts are time spent waiting for a worker.
      queued_ms: attempt === 1 && timestamp ? Math.max(0, processedOn - timestamp - (job.opts?.delay ?? 0)) : undefined,
    };
    const task = {
      name: String(job.name).slice(0, 200),
      id: String(job.id).slice(0, 200),
      queue: this.worker.name,
      attempt,
      parent_id: job.parent?.id?.slice(0, 200),
    };
    const worker = this.describeWorker();
    this.outbox.add(JSON.stringify({ ...SENDER, worker, task, status, metrics: metrics || {}, error }));
  }

  private heartbeat(more: object = {}): Promise<unknown> {
    return this.post('/v1/heartbeat', { type: 'heartbeat', worker: this.describeWorker(), ...more });
  }

  private async snapshot(): Promise<void> {
    // While Redis is away a count waits for it; one is enough.
    if (this.counting) return;
    this.counting = true;
    const counts = await queueCounts(this.worker, this.options.queue).finally(() => {
      this.counting = false;
    });
    if (this.stopping) return;
    const { count, since } = this.completed;
    this.completed = { count: 0, since: Date.now() };
    const throughput = (count * 60_000) / Math.max(1, Date.now() - since);
    const queues = [{ name: this.worker.name, ...counts, throughput_per_min: Math.round(throughput * 100) / 100 }];
    await this.post('/v1/snapshot', { type: 'snapshot', worker_key: this.key, queues });
  }

  private async post(path: string, message: object): Promise<void> {
    if (this.reports.has(path)) return;
    const body = JSON.stringify({ ...message, framework: FRAMEWORK, timestamp: new Date().toISOString() });
    const sent = this.connection.post(path, body).then(() => this.reports.delete(path));
    this.reports.set(path, sent);
    await sent;
  }
}
