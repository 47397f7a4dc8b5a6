import type { Db } from './tables.ts';

export const SCAN_ROWS = 1024;

/** What differs between SQLite and PostgreSQL. Everything above this is one code path. */
export interface Database {
  dialect: 'sqlite' | 'postgres';
  /** Sees committed data only. */
  reader: Db;
  /** Runs `work` in a transaction and resolves once it is on disk. */
  transact<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** Gives every row of every table, a batch at a time, as they all were at one moment. */
  scan(take: (table: string, rows: object[]) => Promise<void>): Promise<void>;
  /** Calls back when another daemon may have committed. */
  watch(callback: () => void): void;
  close(): Promise<void>;
}
