import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { prepared } from './prepared.ts';
import type { Db, JobRow } from './tables.ts';
import type { Transaction } from './transaction.ts';

/** How long a daemon may go unheard before another takes over its sends. */
export const LEASE_MS = 20_000;

const firstInEachPool = prepared((db) => ({
  compile: () =>
    sql<{ pool: string; ready_at: number | null }>`
      with recursive pools(pool) as (
        select min(pool) from jobs
        union all
        select (select min(pool) from jobs where jobs.pool > pools.pool) from pools where pool is not null
      )
      select pool, (select min(ready_at) from jobs where jobs.pool = pools.pool) as ready_at
      from pools where pool is not null`.compile(db),
}));

/** Each pool with the time its first job is ready. Steps along the index, so a pool's backlog costs nothing. */
export async function readyTimes(db: Db): Promise<{ pool: string; ready_at: number }[]> {
  return (await firstInEachPool(db)).flatMap(({ pool, ready_at }) => (ready_at === null ? [] : [{ pool, ready_at }]));
}

export const readyJobs = prepared((db, pool: string, now: number, limit: number) =>
  db
    .selectFrom('jobs')
    .selectAll()
    .where('pool', '=', pool)
    .where('ready_at', '<=', now)
    .orderBy('ready_at')
    .orderBy('id')
    .limit(limit),
);

const setLease = prepared((db, ids: number[], lease: string, until: number) =>
  db
    .updateTable('jobs')
    .set((job) => ({ lease, ready_at: until, attempts: job('attempts', '+', 1) }))
    .where('id', 'in', ids),
);

const leasesOf = prepared((db, ids: number[]) => db.selectFrom('jobs').select(['id', 'lease']).where('id', 'in', ids));

/** A job as its holder sees it. */
export interface LeasedJob extends JobRow {
  /** The attempt before this one never reported back, so it may have had its effect. */
  interrupted: boolean;
}

export async function leaseJobs(tx: Transaction, pool: string, limit: number): Promise<LeasedJob[]> {
  const jobs = await readyJobs(tx.db, pool, tx.now, limit);
  if (jobs.length === 0) return [];
  const lease = randomUUID();
  const ids = jobs.map((job) => job.id);
  await setLease(tx.db, ids, lease, tx.now + LEASE_MS);
  return jobs.map((job) => ({ ...job, lease, attempts: job.attempts + 1, interrupted: job.lease !== null }));
}

/** The jobs among these that have been neither cancelled nor taken over. */
export async function stillHeld(db: Db, jobs: readonly JobRow[]): Promise<Set<number>> {
  const leases = new Map(jobs.map((job) => [job.id, job.lease]));
  const rows = await leasesOf(db, [...leases.keys()]);
  return new Set(rows.filter((row) => row.lease === leases.get(row.id)).map((row) => row.id));
}

export async function renewLeases(tx: Transaction, jobs: readonly JobRow[]): Promise<Set<number>> {
  const held = await stillHeld(tx.db, jobs);
  await tx.db
    .updateTable('jobs')
    .set({ ready_at: tx.now + LEASE_MS })
    .where('id', 'in', [...held])
    .execute();
  return held;
}

/** Puts a job back for later. It keeps its place in its lane. */
export async function retryJob(tx: Transaction, id: number, at: number, attempts: number): Promise<void> {
  const due = Math.ceil(at);
  await tx.db
    .updateTable('jobs')
    .set({ lease: null, due_at: due, ready_at: due, attempts })
    .where('id', '=', id)
    .execute();
  tx.jobs.soonest = Math.min(tx.jobs.soonest, due);
}

/** Lets any daemon take these at once. The lease stays on the row, which is how it knows that they were cut off. */
export async function handOver(tx: Transaction, jobs: readonly JobRow[]): Promise<void> {
  const held = await stillHeld(tx.db, jobs);
  await tx.db
    .updateTable('jobs')
    .set({ ready_at: tx.now })
    .where('id', 'in', [...held])
    .execute();
  tx.jobs.soonest = tx.now;
}

/** For the only daemon of a store, at start: whoever held these is gone. */
export async function endLeases(tx: Transaction): Promise<void> {
  await tx.db.updateTable('jobs').set({ ready_at: tx.now }).where('lease', 'is not', null).execute();
}
