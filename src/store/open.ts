import { join } from 'node:path';
import { messageOf, Refusal } from '../contract/errors.ts';
import { homeFiles } from '../contract/paths.ts';
import type { Database } from './database.ts';
import { openSqlite } from './sqlite.ts';

export function isPostgres(location: string): boolean {
  return /^postgres(ql)?:\/\//.test(location);
}

/** What `--database` names, or else the home's own file. */
export function storeLocation(home: string, database: string | undefined): string {
  const location = database?.replace(/^sqlite:(\/\/)?/, '') || join(home, homeFiles.store);
  if (isPostgres(location) || !/^\w+:\/\//.test(location)) return location;
  throw new Refusal('invalid', 'A store is a postgres:// address or the path of a SQLite file.');
}

export function withoutPassword(location: string): string {
  return isPostgres(location) ? location.replace(/\/\/([^:@/]*).*@/, '//$1@').replace(/\?.*/, '') : location;
}

export function cannotOpen(location: string, error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return new Refusal('failed', `Cannot open the store at ${withoutPassword(location)}: ${messageOf(error)}.`);
}

export async function openDatabase(location: string): Promise<Database> {
  try {
    return isPostgres(location) ? (await import('./postgres.ts')).openPostgres(location) : openSqlite(location);
  } catch (error) {
    throw cannotOpen(location, error);
  }
}
