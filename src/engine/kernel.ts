// What a feature is, and what it is given to work with. docs/architecture.md walks through it.

import type { z } from 'zod';
import type { Path } from '../contract/errors.ts';
import type { EventType } from '../contract/events.ts';
import type { Group } from '../contract/groups.ts';
import type { OperationName, Output, Parsed } from '../contract/operations.ts';
import type { Role } from '../contract/words.ts';
import type { Store } from '../store/store.ts';
import type { Db } from '../store/tables.ts';
import type { Counters, Transaction } from '../store/transaction.ts';
import type { Share } from '../store/turns.ts';
import type { Config } from './config/config.ts';

/** Who acts when a deadline passes. */
export const TOCSIN = 'tocsin';

/** What the layers above lend the engine, such as senders and paging services. A feature adds what it needs. */
export interface Parts {
  /** Where this daemon listens; `settings.public_url` overrides it in links. */
  url: string;
  log: Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>;
}

export interface Engine {
  readonly store: Store;
  readonly parts: Parts;
  readonly features: readonly Feature[];
  readonly kinds: readonly ConfigKind[];
  /** The latest committed state, for reading. */
  view(): Promise<View>;
  /** Runs one command in a commit. It must wait for nothing but the store. */
  change<Result>(actor: string, work: (change: Change) => Promise<Result>): Promise<Result>;
  /** Like `change`, but requests with the same `work` that arrive together reach it in one call. */
  batch<Item, Result>(work: BatchChange<Item, Result>, item: Item, share?: Share): Promise<Result>;
  /** Runs an operation as this caller, after checking their role and the input. */
  call<Name extends OperationName>(name: Name, input: unknown, caller: Caller): Promise<Output<Name>>;
}

/** Gives one result for each item. After a rollback it is run again on fewer items, so it changes only the store. */
export type BatchChange<Item, Result> = (change: Change, items: Item[]) => Promise<Result[]>;

export interface View {
  readonly engine: Engine;
  readonly db: Db;
  readonly now: number;
  readonly config: Config;
  readonly counters: Readonly<Counters>;
}

export interface About {
  group?: number;
  subject?: string;
  /** When it is not the change's own actor. */
  actor?: string;
}

export interface Emitted<Data = object> {
  id: number;
  type: string;
  group: number | null;
  subject: string | null;
  actor: string;
  data: Data;
}

/** Rows held in memory for one change, and written together. */
export interface Unit {
  flush(): Promise<void>;
}

export interface JobOptions {
  /** Now, unless given. */
  at?: number;
  /** A new job with this key replaces the old one. */
  key?: string;
  tag?: string;
}

export interface ErrandOptions extends JobOptions {
  /** The peer it talks to. Each has its own share of concurrency, so a slow one delays no other. */
  pool: string;
  /** Jobs in one lane run one at a time, in order. */
  lane?: string;
}

/** One command in a commit: its rows, events and jobs are stored together or not at all. */
export interface Change extends View, Pick<Transaction, 'put' | 'count'> {
  readonly actor: string;
  config: Config;
  emit<Data extends object>(type: EventType<Data>, data: Data, about?: About): void;
  schedule<Data>(job: Deadline<Data>, data: Data, options?: JobOptions): void;
  dispatch<Data>(job: Errand<Data>, data: Data, options: ErrandOptions): void;
  cancel(key: string): void;
  cancelTagged(tag: string): void;
  /** This change's one instance of a unit. */
  unit<U extends Unit>(make: new (change: Change) => U): U;
  /** Writes the units and runs the reactions to all emitted so far. Happens by itself when the command ends. */
  settle(): Promise<void>;
}

/** A job that only changes the store, so it happens exactly once. Those due together come in one call. */
export interface Deadline<Data = never> {
  kind: string;
  /** It ends a wait, not a time of day, so it keeps its distance when the clock is set back. */
  elapsed?: boolean;
  due(change: Change, jobs: Data[]): Promise<void>;
}

/** A job that reaches outside the store. It runs under a lease, at least once. */
export interface Errand<Data = never> {
  kind: string;
  /** How many run at once in each pool; 8 unless given. */
  concurrency?: number;
  /** It never ends by itself, like a connection held open: nothing waits for it, and a stop cuts it off at once. */
  standing?: boolean;
  run(data: Data, attempt: Attempt): Promise<Conclusion>;
}

export interface Attempt {
  engine: Engine;
  /** Counted from 1. */
  number: number;
  /** The attempt before never reported back, so it may have had its effect. */
  interrupted: boolean;
  /** Fires when the job is cancelled or the daemon cannot wait any longer to stop. */
  signal: AbortSignal;
}

/**
 * Records an errand's result, in the commit that ends the job; or asks for another attempt.
 * `held` is false when the job was cancelled or taken over meanwhile.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: most conclusions return nothing
export type Conclusion = (change: Change, held: boolean) => Promise<{ retryAt: number } | void>;

/** Runs in the commit that emitted the events, so it must not fail or be slow: leave such work to a job. */
export interface Reaction {
  types: ReadonlySet<string>;
  react(change: Change, events: Emitted<never>[]): Promise<void>;
}

type DataOf<Type> = Type extends EventType<infer Data> ? Data : never;

export function on<Type extends EventType>(
  types: readonly Type[],
  react: (change: Change, events: Emitted<DataOf<Type>>[]) => Promise<void>,
): Reaction {
  return { types: new Set(types.map(({ type }) => type)), react };
}

export interface Caller {
  name: string;
  role: Role;
}

export interface Call {
  engine: Engine;
  caller: Caller;
  /** `engine.change` with the caller as actor. */
  change<Result>(work: (change: Change) => Promise<Result>): Promise<Result>;
}

export type Handlers = { [Name in OperationName]?: (input: Parsed<Name>, call: Call) => Promise<Output<Name>> };

/** What a config kind's own check is given. Paths are within the resource. */
export interface Checking<Value> {
  /** The config as it would be. */
  config: Config;
  /** The config and the resource as they are. */
  current: Config;
  previous: Value | undefined;
  now: number;
  refuse(path: Path, message: string): void;
  warn(path: Path, message: string): void;
}

/** A list in the config file. */
export interface ConfigKind<Value = unknown> {
  kind: string;
  schema: z.ZodType<Value>;
  /** Fills in what is generated, such as a key. */
  complete?(value: Value, previous?: Value): Value;
  /** Rules that a schema cannot state. Names of other resources and users' code are checked already. */
  check?(value: Value, checking: Checking<Value>): void;
}

/** An edit that has passed every other check, and is not stored yet. */
export interface Review {
  /** The config as it would be. */
  config: Config;
  /** The kinds that the edit changes. */
  kinds: ReadonlySet<string>;
  refuse(message: string): void;
  warn(resourceId: string, message: string): void;
}

export interface Feature {
  kinds?(parts: Parts): ConfigKind[];
  /** Its keys in the config's `settings` section. */
  settings?: z.ZodRawShape;
  /** Checks an edit to the config against the feature's own tables. */
  review?(view: View, review: Review): Promise<void>;
  handlers?: Handlers;
  jobs?: (Deadline | Errand)[];
  reactions?: Reaction[];
  /** Fills in its own fields of groups about to be shown. */
  annotate?(view: View, groups: Group[]): Promise<void>;
  /** Deletes up to `limit` of its records that ended before `before`, and gives how many it found. */
  trim?(change: Change, before: number, limit: number): Promise<number>;
  /** Events whose subject starts with this outlive the retention period. */
  keepsTimelines?: string;
  /** Runs when a daemon starts, and not in replay. May give a way to stop what it started. */
  start?(engine: Engine): Promise<(() => Promise<void>) | void>;
}
