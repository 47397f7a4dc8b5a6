import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import {
  type BinaryOperationNode,
  type CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type LimitNode,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { Refusal } from '../contract/errors.ts';
import { type Database, SCAN_ROWS } from './database.ts';
import type { Db, Tables } from './tables.ts';
import { boundList, encoded } from './values.ts';

const CACHED_STATEMENTS = 1000;

class Compiler extends SqliteQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const bound = boundList(node);
    if (!bound) {
      super.visitBinaryOperation(node);
      return;
    }
    this.visitNode(node.leftOperand);
    this.append(` ${bound.negated ? 'not in' : 'in'} (select value from json_each(`);
    this.appendValue(encoded(bound.list, JSON.stringify));
    this.append('))');
  }

  /** SQLite plans a statement anew each time a bare `limit ?` is bound, but not for a sum. */
  protected override visitLimit(node: LimitNode): void {
    super.visitLimit(node);
    this.append(' + 0');
  }
}

type Runner = (parameters: readonly unknown[]) => QueryResult<unknown>;

function runnerFor(statement: Sqlite.Statement): Runner {
  if (!statement.reader) return (given) => ({ rows: [], numAffectedRows: BigInt(statement.run(given).changes) });
  const names = statement.columns().map(({ name }) => name);
  // Copies of one object, filled here, cost half what the binding's own rows do. Parsing gives it a compact shape.
  const blank = JSON.parse(JSON.stringify(Object.fromEntries(names.map((name) => [name, null]))));
  const rowOf = (values: unknown[]): object => {
    const row = { ...blank };
    for (let at = 0; at < names.length; at++) row[names[at] as string] = values[at];
    return row;
  };
  statement.raw();
  return (given) => ({ rows: (statement.all(given) as unknown[][]).map(rowOf) });
}

/** Kysely's own driver prepares each statement anew, which costs more than running it. */
class CachingConnection implements DatabaseConnection {
  private readonly runners = new Map<string, Runner>();

  constructor(private readonly file: Sqlite.Database) {}

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    let run = this.runners.get(sql);
    if (!run) {
      if (this.runners.size >= CACHED_STATEMENTS) this.runners.clear();
      run = runnerFor(this.file.prepare(sql));
      this.runners.set(sql, run);
    }
    return run(parameters) as QueryResult<Row>;
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }
}

function kysely(file: Sqlite.Database): Db {
  const connection = new CachingConnection(file);
  const nothing = async (): Promise<void> => {};
  const refuse = (): Promise<void> => Promise.reject(new Error('Write through Store.commit'));
  const driver: Driver = {
    init: nothing,
    acquireConnection: async () => connection,
    releaseConnection: nothing,
    destroy: nothing,
    beginTransaction: refuse,
    commitTransaction: refuse,
    rollbackTransaction: refuse,
  };
  return new Kysely<Tables>({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new Compiler(),
      createIntrospector: (db) => new SqliteIntrospector(db),
    },
  });
}

/** The first connection loads native code, which is missing if npm ran no scripts, and stale once Node is upgraded. */
export function connect(path: string, options?: Sqlite.Options): Sqlite.Database {
  try {
    return new Sqlite(path, options);
  } catch (error) {
    const { code, tries } = error as { code?: string; tries?: string[] };
    if (!tries && code !== 'ERR_DLOPEN_FAILED') throw error;
    const folder = dirname(import.meta.dirname);
    const fix = `Run \`npm rebuild better-sqlite3\` in ${folder}; it may need Python and a C++ compiler.`;
    throw new Refusal('failed', `SQLite is not built for this Node (${process.version}). ${fix}`);
  }
}

/** `path` may be `:memory:`. */
export function openSqlite(path: string): Database {
  const writing = connect(path);
  let reading = writing;
  try {
    writing.pragma('journal_mode = WAL');
    writing.pragma('synchronous = FULL');
    writing.pragma('temp_store = MEMORY');
    // A checkpoint costs two more syncs, and under load the default makes one for nearly every commit.
    writing.pragma('wal_autocheckpoint = 8000');
    // A second connection, so that a reader never sees half a commit.
    if (!writing.memory) reading = new Sqlite(path, { readonly: true });
  } catch (error) {
    writing.close();
    throw error;
  }
  const writer = kysely(writing);
  const [begin, commit] = [writing.prepare('begin immediate'), writing.prepare('commit')];
  return {
    dialect: 'sqlite',
    reader: kysely(reading),
    async transact(work) {
      begin.run();
      try {
        const result = await work(writer);
        commit.run();
        return result;
      } finally {
        if (writing.inTransaction) writing.exec('rollback');
      }
    },
    async scan(take) {
      reading.exec('begin');
      try {
        const tables = reading.prepare(
          "select name from sqlite_master where type = 'table' and name not like 'sqlite_%'",
        );
        for (const table of tables.pluck().all() as string[]) {
          const rows: object[] = [];
          for (const row of reading.prepare(`select * from "${table}"`).iterate()) {
            if (rows.push(row as object) === SCAN_ROWS) await take(table, rows.splice(0));
          }
          await take(table, rows);
        }
      } finally {
        reading.exec('rollback');
      }
    },
    watch() {},
    async close() {
      reading.close();
      writing.close();
    },
  };
}
