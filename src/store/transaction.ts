import type { Database } from './database.ts';
import { JobWrites } from './job-writes.ts';
import { writeRows } from './rows.ts';
import type { Db, EventRow, Tables } from './tables.ts';

/** Named numbers in the store's one head row: ids handed out, and tallies too costly to count again. */
export type Counters = Record<string, number>;

/** One command's part of a commit. Its events and jobs are written with its rows, or not at all. */
export class Transaction {
  readonly jobs: JobWrites;
  private readonly events: EventRow[] = [];

  constructor(
    readonly db: Db,
    readonly dialect: Database['dialect'],
    readonly now: number,
    readonly counters: Counters,
  ) {
    this.jobs = new JobWrites(this);
  }

  /** Adds to a counter and gives its new value. */
  count(name: string, amount = 1): number {
    this.counters[name] = (this.counters[name] ?? 0) + amount;
    return this.counters[name];
  }

  /** Inserts rows that all have the same columns; with `key`, replaces those already there. */
  put<Table extends keyof Tables>(
    table: Table,
    rows: readonly Tables[Table][],
    key: readonly (keyof Tables[Table] & string)[] = [],
  ): Promise<void> {
    return writeRows(this.db, { dialect: this.dialect, table, key }, rows);
  }

  /** Ids come from the head row, whose lock orders commits, so id order is commit order on PostgreSQL too. */
  append(event: Omit<EventRow, 'id' | 'at'>): number {
    const id = this.count('event');
    this.events.push({ id, at: this.now, ...event });
    return id;
  }

  async flush(): Promise<void> {
    await this.put('events', this.events.splice(0));
    await this.jobs.flush();
  }
}
