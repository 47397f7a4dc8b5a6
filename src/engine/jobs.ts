import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import {
  handOver,
  LEASE_MS,
  type LeasedJob,
  leaseJobs,
  readyJobs,
  readyTimes,
  renewLeases,
  retryJob,
  stillHeld,
} from '../store/job-queue.ts';
import type { BatchWork, Store } from '../store/store.ts';
import type { JobRow } from '../store/tables.ts';
import type { Transaction } from '../store/transaction.ts';
import type { Change, Conclusion, Deadline, Engine, Errand } from './kernel.ts';

const DEADLINES_PER_COMMIT = 256;
const DEFAULT_CONCURRENCY = 8;

interface Running {
  job: LeasedJob;
  abort: AbortController;
  done: Promise<void>;
}

type WithChange = <Result>(tx: Transaction, work: (change: Change) => Promise<Result>) => Promise<Result>;

const isOutage = (error: unknown): boolean => error instanceof Refusal && error.code === 'unavailable';

/** Runs jobs as they fall due. It holds no state that matters: a restart finds the same rows. */
export class JobRunner {
  private readonly deadlines = new Map<string, BatchWork<number, void>>();
  private readonly errands = new Map<string, Errand<unknown>>();
  private readonly running = new Map<number, Running>();
  /** By pool. One at a time, or two would each take all its room. */
  private readonly leasing = new Map<string, Promise<void>>();
  /** Their work outside is over, so their room is free though their rows are not yet gone. */
  private readonly concluding = new WeakSet<LeasedJob>();
  private looping: Promise<void> | undefined;
  private lookAgain = false;
  private wakeAt = Number.POSITIVE_INFINITY;
  private renewAt = 0;
  private cancelAlarm = (): void => {};
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly withChange: WithChange,
    /** Runs before any job does. */
    private readonly first: () => Promise<void>,
  ) {
    for (const job of engine.features.flatMap((feature) => feature.jobs ?? [])) {
      if ('due' in job) this.deadlines.set(job.kind, (tx, ids) => this.meet(job as Deadline<unknown>, tx, ids));
      else this.errands.set(job.kind, job as Errand<unknown>);
    }
  }

  start(): void {
    this.unsubscribe = this.engine.store.onCommit((soonest) => {
      if (soonest < this.wakeAt) this.wake();
    });
    // A page is leased in the commit that queues it, which saves it the wait for a second sync.
    this.engine.store.closer = (pools, join) => {
      for (const pool of pools) if (pool !== '' && this.room(pool) > 0) this.runErrands(pool, join).catch(() => {});
    };
    this.wake();
  }

  /** Takes no more jobs, and gives those in flight `patience` milliseconds to end. */
  async stop(patience: number): Promise<void> {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
    this.engine.store.closer = undefined;
    await Promise.allSettled([this.looping, ...this.leasing.values()]);
    this.cancelAlarm();
    for (const { job, abort } of this.running.values()) if (this.stands(job)) abort.abort();
    const all = Promise.all([...this.running.values()].map(({ done }) => done));
    await Promise.race([all, sleep(patience, undefined, { ref: false })]);
    const cutOff = [...this.running.values()];
    this.running.clear();
    for (const { abort } of cutOff) abort.abort(new Error('the daemon is stopping'));
    const jobs = cutOff.map(({ job }) => job);
    if (jobs.length > 0) await this.engine.store.commit((tx) => handOver(tx, jobs));
  }

  /** Resolves when nothing is due and no errand is in flight, leaving out pools that are known to hang. */
  async idle(hangs: (pool: string) => boolean = () => false): Promise<void> {
    for (;;) {
      this.wake();
      await Promise.allSettled([this.looping, ...this.leasing.values()]);
      const awaited = [...this.running.values()].filter(({ job }) => !hangs(job.pool) && !this.stands(job));
      if (awaited.length > 0) await Promise.race(awaited.map(({ done }) => done));
      else if (!this.looping && this.leasing.size === 0) return;
    }
  }

  /** When the next job falls due, as of the last look. */
  get nextDue(): number {
    return this.wakeAt;
  }

  wake(): void {
    this.lookAgain = true;
    if (this.unsubscribe) this.looping ??= this.loop();
  }

  private async loop(): Promise<void> {
    const { clock } = this.engine.store;
    while (this.lookAgain && this.unsubscribe) {
      this.lookAgain = false;
      this.wakeAt = Number.POSITIVE_INFINITY;
      try {
        await this.first();
        this.wakeAt = await this.runDue(clock.now());
      } catch (error) {
        this.engine.parts.log.error({ err: error }, 'cannot run jobs; trying again in a second');
        this.wakeAt = clock.now() + SECOND;
        break;
      }
    }
    this.cancelAlarm();
    const alarm = this.running.size > 0 ? Math.min(this.wakeAt, Math.max(this.renewAt, clock.now() + 1)) : this.wakeAt;
    this.cancelAlarm = clock.at(alarm, () => this.wake());
    this.looping = undefined;
  }

  /** Starts what is due, and gives the time of the first job that is not. */
  private async runDue(now: number): Promise<number> {
    if (now >= this.renewAt || now < this.renewAt - LEASE_MS) await this.renew(now);
    let next = Number.POSITIVE_INFINITY;
    const started: Promise<void>[] = [];
    const { store } = this.engine;
    for (const { pool, ready_at } of await readyTimes(store.db)) {
      if (ready_at > now) next = Math.min(next, ready_at);
      else if (pool === '') started.push(this.runDeadlines(now));
      else if (this.room(pool) > 0) started.push(this.runErrands(pool, (work) => store.commit(work)));
    }
    for (const result of await Promise.allSettled(started)) if (result.status === 'rejected') throw result.reason;
    if (started.length > 0) this.lookAgain = true;
    return next;
  }

  private async runDeadlines(now: number): Promise<void> {
    const { store } = this.engine;
    const jobs = await readyJobs(store.db, '', now, DEADLINES_PER_COMMIT);
    await Promise.all(
      jobs.map(async (job) => {
        try {
          const work = this.deadlines.get(job.kind);
          if (!work) throw new Error('no such kind of job');
          await store.batch(work, job.id);
        } catch (error) {
          if (isOutage(error)) throw error;
          await this.putOff({ ...job, attempts: job.attempts + 1 }, error);
        }
      }),
    );
  }

  private async meet(deadline: Deadline<unknown>, tx: Transaction, ids: number[]): Promise<undefined[]> {
    // Those that another daemon or an earlier command took are simply not there.
    const taken = await tx.db.selectFrom('jobs').select(['id', 'data']).where('id', 'in', ids).execute();
    const byId = new Map(taken.map((job) => [job.id, job.data]));
    const due = ids.flatMap((id) => (byId.has(id) ? [JSON.parse(byId.get(id) ?? '')] : []));
    for (const id of byId.keys()) tx.jobs.finish(id);
    if (due.length > 0) await this.withChange(tx, (change) => deadline.due(change, due));
    return ids.map(() => undefined);
  }

  /** A job that throws is a bug of ours. It is kept and tried ever less often, and holds up no other. */
  private async putOff(job: JobRow, error: unknown): Promise<void> {
    this.engine.parts.log.error({ err: error, job: job.id, kind: job.kind }, 'job failed');
    const delay = Math.min(5 * MINUTE, SECOND * 2 ** job.attempts);
    await this.engine.store.commit((tx) => retryJob(tx, job.id, tx.now + delay, job.attempts));
  }

  private stands({ kind }: JobRow): boolean {
    return Boolean(this.errands.get(kind)?.standing);
  }

  private room(pool: string): number {
    let room = this.errands.get(pool.slice(0, pool.indexOf(' ')))?.concurrency ?? DEFAULT_CONCURRENCY;
    for (const { job } of this.running.values()) if (job.pool === pool && !this.concluding.has(job)) room--;
    return room;
  }

  private runErrands(pool: string, commit: Store['commit']): Promise<void> {
    const leased =
      this.leasing.get(pool) ??
      commit((tx) => leaseJobs(tx, pool, this.room(pool)))
        .then((jobs) => this.begin(jobs))
        .finally(() => this.leasing.delete(pool));
    this.leasing.set(pool, leased);
    return leased;
  }

  private begin(jobs: LeasedJob[]): void {
    for (const job of jobs) {
      const ours = this.running.get(job.id);
      if (ours && (job.interrupted || !this.concluding.has(ours.job))) {
        // The clock jumped past a lease of our own.
        ours.job.lease = job.lease;
        continue;
      }
      const abort = new AbortController();
      const done = this.attempt(job, abort.signal).finally(() => {
        if (this.running.get(job.id)?.job === job) this.running.delete(job.id);
        this.wake();
      });
      this.running.set(job.id, { job, abort, done });
    }
    // The alarm must now allow for renewing these leases.
    if (jobs.length > 0) this.wake();
  }

  private async attempt(job: LeasedJob, signal: AbortSignal): Promise<void> {
    const { engine } = this;
    try {
      const errand = this.errands.get(job.kind);
      if (!errand) throw new Error('no such kind of job');
      const { attempts: number, interrupted } = job;
      const conclusion = await errand.run(JSON.parse(job.data), { engine, number, interrupted, signal });
      // Waiting out a store that is down saves doing the errand a second time.
      while (this.running.has(job.id)) {
        try {
          return await engine.store.batch(this.conclude, { job, conclusion });
        } catch (error) {
          if (!isOutage(error)) throw error;
          await sleep(500);
        }
      }
    } catch (error) {
      // If this fails too, the lease runs out and the job is taken again.
      if (!signal.aborted) await this.putOff(job, error).catch(() => {});
    }
  }

  private readonly conclude: BatchWork<{ job: LeasedJob; conclusion: Conclusion }, void> = async (tx, ended) => {
    const held = await stillHeld(
      tx.db,
      ended.map(({ job }) => job),
    );
    await this.withChange(tx, async (change) => {
      for (const { job, conclusion } of ended) {
        this.concluding.add(job);
        tx.jobs.stirred.add(job.pool);
        const again = await conclusion(change, held.has(job.id));
        if (!held.has(job.id)) continue;
        if (again) await retryJob(tx, job.id, again.retryAt, job.attempts);
        else tx.jobs.finish(job.id);
      }
    });
    return ended.map(() => undefined);
  };

  private async renew(now: number): Promise<void> {
    this.renewAt = now + LEASE_MS / 4;
    const running = [...this.running.values()];
    if (running.length === 0) return;
    const jobs = running.map(({ job }) => job);
    const held = await this.engine.store.commit((tx) => renewLeases(tx, jobs));
    for (const { job, abort } of running) if (!held.has(job.id)) abort.abort(new Error('cancelled'));
  }
}
