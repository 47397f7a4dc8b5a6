import { existsSync } from 'node:fs';
import { Refusal } from '../contract/errors.ts';
import { appliedMigrations, migrate } from './migrate.ts';
import { cannotOpen, isPostgres, openDatabase, withoutPassword } from './open.ts';
import { writeRows } from './rows.ts';

/**
 * Copies a store, as it is at one moment, into an empty one of either kind: all of it or nothing. Daemons may go on
 * using the source, which keeps its format; the copy is migrated when a daemon first opens it. Gives the rows copied.
 */
export async function copyStore(from: string, to: string): Promise<number> {
  if (!isPostgres(from) && !existsSync(from)) throw new Refusal('invalid', `There is no store at ${from}.`);
  const source = await openDatabase(from);
  try {
    const format = await appliedMigrations(source.reader).catch((error) => Promise.reject(cannotOpen(from, error)));
    const target = await openDatabase(to);
    const { dialect } = target;
    let copied = 0;
    await target
      .transact(async (db) => {
        if ((await migrate(db, dialect, Date.now(), format)).length > 0) {
          throw new Refusal('conflict', `${withoutPassword(to)} already holds a store; give an empty database.`);
        }
        await db.deleteFrom('head').execute();
        await db.deleteFrom('migrations').execute();
        await source.scan((table, rows) => {
          copied += rows.length;
          return writeRows(db, { dialect, table, key: [] }, rows);
        });
      })
      .finally(() => target.close());
    return copied;
  } finally {
    await source.close();
  }
}
