import { append } from '../contract/grouped.ts';
import { prepared } from './prepared.ts';
import type { Db, JobRow } from './tables.ts';

export interface NewJob {
  kind: string;
  data: unknown;
  due: number;
  /** At most one job has a key: a new one replaces the old. */
  key?: string;
  /** Jobs with one tag can be cancelled together. */
  tag?: string;
  /** Work outside the store runs in a pool, so that one slow peer holds up only its own jobs. */
  pool?: string;
  /** Jobs in one lane run one at a time, in the order they were added. */
  lane?: string;
}

interface Writer {
  db: Db;
  now: number;
  count(name: string): number;
  put(table: 'jobs', rows: JobRow[]): Promise<void>;
}

const removals = (['id', 'key', 'tag'] as const).map((column) => ({
  column,
  remove: prepared((db, values: (string | number)[]) =>
    db.deleteFrom('jobs').where(column, 'in', values).returning('lane'),
  ),
}));

const releaseFirstIn = prepared((db, lanes: (string | null)[]) => {
  const firsts = db
    .selectFrom('jobs')
    .select((job) => job.fn.min('id').as('id'))
    .where('lane', 'in', lanes)
    .groupBy('lane');
  return db
    .updateTable('jobs')
    .set((job) => ({ ready_at: job.ref('due_at') }))
    .where('id', 'in', firsts)
    .where('ready_at', 'is', null)
    .returning('due_at');
});

/** A command's changes to the job queue, kept until it ends and then written in a few statements. */
export class JobWrites {
  private readonly added = new Map<string | number, JobRow>();
  private readonly removed = { id: new Set<number>(), key: new Set<string>(), tag: new Set<string>() };
  private readonly addedTags = new Map<string, JobRow[]>();
  /** The earliest time at which one of these changes needs the runner. */
  soonest = Number.POSITIVE_INFINITY;
  /** The pools that may have a job to start once these changes are made. */
  readonly stirred = new Set<string>();

  constructor(private readonly tx: Writer) {}

  add({ kind, data, due, key, tag, pool = '', lane }: NewJob): void {
    const id = this.tx.count('job');
    const dueAt = Math.ceil(due);
    const row: JobRow = {
      id,
      kind,
      key: key ?? null,
      tag: tag ?? null,
      pool,
      lane: lane ?? null,
      due_at: dueAt,
      ready_at: lane === undefined ? dueAt : null,
      lease: null,
      attempts: 0,
      data: JSON.stringify(data ?? null),
    };
    if (key !== undefined) this.removed.key.add(key);
    if (tag !== undefined) append(this.addedTags, tag, row);
    if (dueAt <= this.tx.now) this.stirred.add(pool);
    this.added.set(key ?? id, row);
    this.soonest = Math.min(this.soonest, dueAt);
  }

  cancel(key: string): void {
    this.added.delete(key);
    this.removed.key.add(key);
  }

  cancelTagged(tag: string): void {
    for (const row of this.addedTags.get(tag) ?? []) {
      if (this.added.get(row.key ?? row.id) === row) this.added.delete(row.key ?? row.id);
    }
    this.addedTags.delete(tag);
    this.removed.tag.add(tag);
  }

  finish(id: number): void {
    this.removed.id.add(id);
  }

  async flush(): Promise<void> {
    const { db } = this.tx;
    const lanes = new Set<string | null>();
    for (const { column, remove } of removals) {
      const values = [...this.removed[column]];
      if (values.length === 0) continue;
      this.removed[column].clear();
      for (const { lane } of await remove(db, values)) lanes.add(lane);
    }
    const rows = [...this.added.values()];
    this.added.clear();
    this.addedTags.clear();
    await this.tx.put('jobs', rows);
    for (const { lane } of rows) lanes.add(lane);
    lanes.delete(null);
    if (lanes.size === 0) return;
    for (const job of await releaseFirstIn(db, [...lanes])) this.soonest = Math.min(this.soonest, job.due_at);
  }
}
