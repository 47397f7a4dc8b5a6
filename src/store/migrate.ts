import { sql } from 'kysely';
import { Refusal } from '../contract/errors.ts';
import type { Database } from './database.ts';
import { migrations } from './migrations/index.ts';
import type { Db } from './tables.ts';

/** Any number, the same in every daemon: whoever holds it migrates while the others wait. */
const MIGRATION_LOCK = 8627;

/** The migrations that a store has had. One written by a later release is refused. */
export async function appliedMigrations(db: Db): Promise<string[]> {
  const applied = (await db.selectFrom('migrations').select('name').execute()).map((row) => row.name);
  const unknown = applied.filter((name) => !Object.hasOwn(migrations, name));
  if (unknown.length === 0) return applied;
  throw new Refusal(
    'conflict',
    `This store was written by a newer tocsin (it has ${unknown.join(', ')}). Nothing was changed; upgrade tocsin.`,
  );
}

/** Within a transaction, runs those of `wanted` that the store has not had, and gives those that it had. */
export async function migrate(
  db: Db,
  dialect: Database['dialect'],
  now: number,
  wanted = Object.keys(migrations),
): Promise<string[]> {
  const postgres = dialect === 'postgres';
  if (postgres) await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(db);
  await sql`create table if not exists migrations (name text primary key, applied_at bigint not null)`.execute(db);
  const applied = await appliedMigrations(db);
  for (const [name, script] of Object.entries(migrations)) {
    if (applied.includes(name) || !wanted.includes(name)) continue;
    for (const statement of script.split(/;\s*$/m).filter((text) => text.trim())) {
      await sql.raw(postgres ? forPostgres(statement) : statement).execute(db);
    }
    await db.insertInto('migrations').values({ name, applied_at: now }).execute();
  }
  return applied;
}

/** Migrations are written for SQLite. These changes give PostgreSQL the same ranges and the same text order. */
function forPostgres(statement: string): string {
  return statement
    .replace(/(?<=\w"? )integer\b/g, 'bigint')
    .replace(/(?<=\w"? )real\b/g, 'double precision')
    .replace(/(?<=\w"? )text\b/g, 'text collate "C"')
    .replace(/\) without rowid/, ')');
}
