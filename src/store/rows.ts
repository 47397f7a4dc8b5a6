import { CompiledQuery } from 'kysely';
import type { Database } from './database.ts';
import type { Db } from './tables.ts';
import { storable } from './values.ts';

const MOST_PER_STATEMENT = 64;
const statements = new Map<string, string>();

interface Target {
  dialect: Database['dialect'];
  table: string;
  /** Rows that collide on these columns are replaced. */
  key: readonly string[];
}

function statement({ dialect, table, key }: Target, columns: string[], count: number): string {
  let position = 0;
  const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(',');
  const row = (): string => `(${columns.map(() => (dialect === 'sqlite' ? '?' : `$${++position}`)).join(',')})`;
  const insert = `insert into "${table}" (${quoted(columns)}) values ${Array.from({ length: count }, row).join(',')}`;
  if (key.length === 0) return insert;
  const changes = columns.filter((name) => !key.includes(name)).map((name) => `"${name}"=excluded."${name}"`);
  return `${insert} on conflict (${quoted(key)}) do ${changes.length ? `update set ${changes.join(',')}` : 'nothing'}`;
}

/** Writes many rows of one shape. Statements come in powers of two, so few are ever built or prepared. */
export async function writeRows(db: Db, target: Target, rows: readonly object[]): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const shape = `${target.dialect} ${target.table} ${target.key} ${columns}`;
  for (let done = 0; done < rows.length; ) {
    const count = Math.min(MOST_PER_STATEMENT, 2 ** Math.floor(Math.log2(rows.length - done)));
    const name = `${shape} ${count}`;
    const sql = statements.get(name) ?? statement(target, columns, count);
    statements.set(name, sql);
    const values: unknown[] = [];
    for (const end = done + count; done < end; done++) {
      const row = rows[done] as Record<string, unknown>;
      for (const column of columns) values.push(row[column]);
    }
    await db.executeQuery(CompiledQuery.raw(sql, target.dialect === 'postgres' ? values.map(storable) : values));
  }
}
