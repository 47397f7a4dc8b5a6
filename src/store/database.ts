import type { Db } from './tables.ts';

/** What differs between SQLite and PostgreSQL. Everything above this is one code path. */
export interface Database {
  dialect: 'sqlite' | 'postgres';
  /** Sees committed data only. */
  reader: Db;
  /** Runs `work` in a transaction and resolves once it is on disk. */
  transact<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** Calls back when another daemon may have committed. */
  watch(callback: () => void): void;
  close(): Promise<void>;
}
