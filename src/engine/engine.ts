import { formatProblem, Refusal } from '../contract/errors.ts';
import { type OperationName, type Output, operations } from '../contract/operations.ts';
import { parseWithProblems } from '../contract/problems.ts';
import { roleAllows } from '../contract/words.ts';
import { VirtualClock } from '../store/clock.ts';
import { endLeases } from '../store/job-queue.ts';
import type { BatchWork, Store } from '../store/store.ts';
import type { Transaction } from '../store/transaction.ts';
import type { Share } from '../store/turns.ts';
import { OpenChange } from './change.ts';
import { configKinds } from './config/kinds.ts';
import { ConfigCache } from './config/versions.ts';
import { BEAT_MS, beat, followClockBack, PAUSE_MS } from './downtime.ts';
import { features as allFeatures } from './features.ts';
import { JobRunner } from './jobs.ts';
import {
  type BatchChange,
  type Call,
  type Caller,
  type Change,
  type ConfigKind,
  type Engine,
  type Feature,
  type Handlers,
  type Parts,
  type Reaction,
  TOCSIN,
  type View,
} from './kernel.ts';
import { guarded } from './teams/guard.ts';

/** The rules of tocsin over one store. It knows no HTTP and no terminal. */
export class RunningEngine implements Engine {
  readonly kinds: readonly ConfigKind[];
  readonly jobs: JobRunner;
  readonly handlers: Handlers;
  private readonly reactions: Reaction[];
  private readonly configs = new ConfigCache();
  private readonly batches = new WeakMap<object, BatchWork<never, unknown>>();
  private readonly stops: (() => Promise<void> | void)[] = [];
  private beatAt = 0;
  /** The clock's reading less the process's age, which changes only when the clock is set. */
  private clockOffset = Number.NEGATIVE_INFINITY;

  constructor(
    readonly store: Store,
    readonly parts: Parts,
    readonly features: readonly Feature[] = allFeatures,
  ) {
    this.handlers = Object.assign({}, ...features.map((feature) => feature.handlers));
    this.reactions = features.flatMap((feature) => feature.reactions ?? []);
    this.kinds = configKinds(features, parts);
    this.jobs = new JobRunner(
      this,
      (tx, work) => this.within(tx, TOCSIN, work),
      () => this.beatIfDue(),
    );
  }

  /** Starts as a daemon does. Replay starts `jobs` alone. */
  async start(): Promise<void> {
    const alone = this.store.dialect === 'sqlite';
    if (alone) await this.store.commit(endLeases);
    await beat(this, alone ? 0 : 1.5 * BEAT_MS);
    this.beatAt = this.store.clock.now();
    // Virtual time passes only in steps that were asked for, so a gap in it is no outage.
    if (!(this.store.clock instanceof VirtualClock)) {
      // A beat that fails shows as the store's trouble.
      const timer = setInterval(() => this.beatIfDue().catch(() => {}), BEAT_MS / 4).unref();
      this.stops.push(() => clearInterval(timer));
    }
    for (const feature of this.features) {
      const stop = await feature.start?.(this);
      if (stop) this.stops.push(stop);
    }
    this.jobs.start();
  }

  /** Waits up to `patience` milliseconds for sends in flight. */
  async stop(patience: number): Promise<void> {
    await Promise.allSettled([...this.stops.splice(0).map((stop) => stop()), this.jobs.stop(patience)]);
    await beat(this, Number.POSITIVE_INFINITY).catch(() => {});
  }

  /** Moves a virtual clock forward, stopping at each job on the way, as if the time had really passed. */
  async runUntil(time: number, hangs?: (pool: string) => boolean): Promise<void> {
    const { clock } = this.store;
    if (!(clock instanceof VirtualClock)) throw new Error('Only a virtual clock can be moved');
    await this.jobs.idle(hangs);
    while (clock.now() < time) {
      clock.set(Math.min(time, Math.max(this.jobs.nextDue, clock.now() + 1)));
      await this.jobs.idle(hangs);
    }
  }

  async view(): Promise<View> {
    const { db, counters, clock } = this.store;
    return { engine: this, db, counters, now: clock.now(), config: await this.configs.current(db, counters) };
  }

  change<Result>(actor: string, work: (change: Change) => Promise<Result>): Promise<Result> {
    return this.store.commit((tx) => this.within(tx, actor, work));
  }

  batch<Item, Result>(work: BatchChange<Item, Result>, item: Item, share?: Share): Promise<Result> {
    let inCommit = this.batches.get(work) as BatchWork<Item, Result> | undefined;
    inCommit ??= (tx, items) => this.within(tx, TOCSIN, (change) => work(change, items));
    this.batches.set(work, inCommit);
    return this.store.batch(inCommit, item, share);
  }

  async call<Name extends OperationName>(name: Name, input: unknown, caller: Caller): Promise<Output<Name>> {
    const { role, input: schema } = operations[name];
    if (!roleAllows(caller.role, role)) {
      throw new Refusal(
        'forbidden',
        `${name} needs the ${role} role, and ${caller.name} has ${caller.role}; ask an admin.`,
      );
    }
    const { value, problems } = parseWithProblems<unknown>(schema, input);
    if (problems) throw new Refusal('invalid', problems.map(formatProblem).join('; '), problems);
    const handler = this.handlers[name] as (input: unknown, call: Call) => Promise<Output<Name>>;
    const call: Call = { engine: this, caller, change: (work) => this.change(caller.name, work) };
    return guarded(name, handler, value, call) as Promise<Output<Name>>;
  }

  private async within<Result>(
    tx: Transaction,
    actor: string,
    work: (change: Change) => Promise<Result>,
  ): Promise<Result> {
    const change = new OpenChange(this, this.reactions, tx, await this.configs.current(tx.db, tx.counters), actor);
    const result = await work(change);
    await change.settle();
    return result;
  }

  /** Comes before jobs run, so that a deadline met after a pause already knows of the pause. */
  private async beatIfDue(): Promise<void> {
    const { clock } = this.store;
    if (clock instanceof VirtualClock) return;
    const offset = clock.now() - performance.now();
    const setBack = Math.round(this.clockOffset - offset);
    this.clockOffset = offset;
    if (setBack > BEAT_MS / 5) {
      await followClockBack(this, setBack);
      this.jobs.wake();
    }
    if (Math.abs(clock.now() - this.beatAt) < BEAT_MS) return;
    await beat(this, PAUSE_MS);
    this.beatAt = clock.now();
  }
}
