import { setImmediate as nextTurn } from 'node:timers/promises';
import { CompiledQuery } from 'kysely';
import { messageOf, Refusal } from '../contract/errors.ts';
import type { Clock } from './clock.ts';
import type { Database } from './database.ts';
import { migrate } from './migrate.ts';
import { cannotOpen, openDatabase } from './open.ts';
import { prepared } from './prepared.ts';
import type { Db } from './tables.ts';
import { type Counters, Transaction } from './transaction.ts';
import { nextCommit, type Share } from './turns.ts';

/** Takes every item that arrived side by side, and gives one result for each. It may be run again after a rollback. */
export type BatchWork<Item, Result> = (tx: Transaction, items: Item[]) => Promise<Result[]>;

interface Request extends Share {
  work: BatchWork<unknown, unknown>;
  item: unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Called after each commit, here or on another daemon, with the earliest time that a job needs attention. */
type Listener = (soonestJob: number) => void;

/** Offered the end of each commit that stirred some pools of jobs. Work that it gives to `join` is part of that commit. */
type Closer = (pools: ReadonlySet<string>, join: Store['commit']) => void;

/** The one write path. Requests that arrive together share a commit, in order; a bad one fails alone. */
export class Store {
  /** As of the last commit seen. */
  counters: Readonly<Counters> = {};
  /** Why the last commit failed, until one succeeds. */
  trouble: string | undefined;
  closer: Closer | undefined;
  private waiting: Request[] = [];
  private readonly listeners = new Set<Listener>();
  private writing: Promise<void> | undefined;
  private closed = false;

  private constructor(
    private readonly database: Database,
    readonly clock: Clock,
  ) {}

  /** `location` is a SQLite file, `:memory:` or a `postgres://` URL. */
  static async open(location: string, clock: Clock): Promise<Store> {
    const database = await openDatabase(location);
    const store = new Store(database, clock);
    try {
      await database.transact((db) => migrate(db, database.dialect, clock.now()));
      await store.refresh();
    } catch (error) {
      await database.close();
      throw cannotOpen(location, error);
    }
    // A failed look is made again at the next notice or poll.
    database.watch(() => store.refresh().catch(() => {}));
    return store;
  }

  /** For reading only. */
  get db(): Db {
    return this.database.reader;
  }

  get dialect(): Database['dialect'] {
    return this.database.dialect;
  }

  /** Resolves once the work is on disk. The work must wait for nothing but the store. */
  commit<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.batch(async (tx) => [await work(tx)], undefined, { lane: undefined });
  }

  /** Like `commit`, but neighbours in the queue with the same `work` go to it in one call. Each `work` is a lane unless given. */
  batch<Item, Result>(work: BatchWork<Item, Result>, item: Item, share: Share = { lane: work }): Promise<Result> {
    if (this.closed) return Promise.reject(new Refusal('unavailable', 'The daemon is stopping; try again shortly.'));
    return new Promise((resolve, reject) => {
      this.waiting.push({ work, item, resolve, reject, lane: share.lane, weight: share.weight } as Request);
      this.writing ??= this.drain();
    });
  }

  onCommit(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Learns what other daemons have committed. */
  async refresh(): Promise<void> {
    const head = await this.db.selectFrom('head').select('counters').executeTakeFirstOrThrow();
    const counters: Counters = JSON.parse(head.counters);
    if ((counters.commit ?? 0) > (this.counters.commit ?? 0)) this.publish(counters, 0);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.writing;
    await this.database.close();
  }

  private publish(counters: Counters, soonestJob: number): void {
    if ((counters.commit ?? 0) > (this.counters.commit ?? 0)) this.counters = counters;
    for (const listener of this.listeners) listener(soonestJob);
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) {
      await nextTurn();
      const [requests, later] = nextCommit(this.waiting);
      this.waiting = later;
      try {
        const commit = await this.database.transact((db) => this.write(db, requests));
        this.trouble = undefined;
        this.publish(commit.counters, commit.soonestJob);
        for (const answer of commit.answers) answer();
      } catch (error) {
        this.trouble = messageOf(error);
        const refusal = new Refusal('unavailable', `The store cannot be written (${this.trouble}); try again.`);
        for (const request of requests) request.reject(refusal);
      }
    }
    this.writing = undefined;
  }

  private async write(db: Db, requests: Request[]): Promise<Commit> {
    const { dialect } = this;
    const [head] = await (dialect === 'postgres' ? lockHead : readHead)(db);
    const commit = new Commit(db, dialect, this.clock.now(), JSON.parse(head?.counters ?? '{}'));
    let start = 0;
    for (let end = 1; end <= requests.length; end++) {
      if (requests[end]?.work === requests[start]?.work) continue;
      await commit.run(requests.slice(start, end));
      start = end;
    }
    for (const request of this.closingRequests(commit, requests)) await commit.run([request]);
    commit.counters.commit = (commit.counters.commit ?? 0) + 1;
    await writeHead(db, JSON.stringify(commit.counters));
    return commit;
  }

  /** They are added to `requests` too, so that they hear of it if the commit fails. */
  private closingRequests({ stirred }: Commit, requests: Request[]): Request[] {
    const start = requests.length;
    const join: Store['commit'] = (work) =>
      new Promise((resolve, reject) => {
        requests.push({
          work: async (tx) => [await work(tx)],
          item: undefined,
          lane: work,
          resolve,
          reject,
        } as Request);
      });
    if (stirred.size > 0) this.closer?.(stirred, join);
    return requests.slice(start);
  }
}

const readHead = prepared((db) => db.selectFrom('head').select('counters'));
/** This row lock is all the coordination that several daemons need: their commits take turns. */
const lockHead = prepared((db) => db.selectFrom('head').select('counters').forUpdate());
const writeHead = prepared((db, counters: string) => db.updateTable('head').set({ counters }));

const SAVEPOINT = CompiledQuery.raw('savepoint command');
const ROLL_BACK = CompiledQuery.raw('rollback to savepoint command');
const RELEASE = CompiledQuery.raw('release savepoint command');

/** Full disks, I/O errors and lost connections are no fault of the request that met them. */
function isStoreFault(error: unknown): boolean {
  const { code } = (error ?? {}) as { code?: unknown };
  return (
    typeof code === 'string' &&
    /^(SQLITE_(FULL|IOERR|READONLY|CORRUPT|CANTOPEN|BUSY|NOMEM)|(08|53|57|58)\w{3}$)/.test(code)
  );
}

class Commit {
  readonly answers: (() => void)[] = [];
  readonly stirred = new Set<string>();
  soonestJob = Number.POSITIVE_INFINITY;

  constructor(
    private readonly db: Db,
    private readonly dialect: Database['dialect'],
    private readonly now: number,
    public counters: Counters,
  ) {}

  /** Runs requests that share their work. If it throws, halves are tried apart until the bad one stands alone. */
  async run(requests: Request[]): Promise<void> {
    const [first] = requests;
    if (!first) return;
    const tx = new Transaction(this.db, this.dialect, this.now, { ...this.counters });
    await this.db.executeQuery(SAVEPOINT);
    try {
      const results = await first.work(
        tx,
        requests.map((request) => request.item),
      );
      await tx.flush();
      this.counters = tx.counters;
      this.soonestJob = Math.min(this.soonestJob, tx.jobs.soonest);
      for (const pool of tx.jobs.stirred) this.stirred.add(pool);
      this.answers.push(...requests.map((request, index) => () => request.resolve(results[index])));
    } catch (error) {
      if (isStoreFault(error)) throw error;
      await this.db.executeQuery(ROLL_BACK);
      if (requests.length === 1) {
        this.answers.push(() => first.reject(error));
      } else {
        await this.run(requests.slice(0, requests.length >> 1));
        await this.run(requests.slice(requests.length >> 1));
      }
    }
    await this.db.executeQuery(RELEASE);
  }
}
