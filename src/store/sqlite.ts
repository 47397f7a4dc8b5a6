import Sqlite from 'better-sqlite3';
import {
  type BinaryOperationNode,
  type CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { type Database, SCAN_ROWS } from './database.ts';
import type { Db, Tables } from './tables.ts';
import { boundList } from './values.ts';

const CACHED_STATEMENTS = 1000;

class Compiler extends SqliteQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const list = boundList(node);
    if (!list) {
      super.visitBinaryOperation(node);
      return;
    }
    this.visitNode(node.leftOperand);
    this.append(` ${list.negated ? 'not in' : 'in'} (select value from json_each(`);
    this.appendValue(JSON.stringify(list.values));
    this.append('))');
  }
}

/** Kysely's own driver prepares each statement anew, which costs more than running it. */
class CachingConnection implements DatabaseConnection {
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor(private readonly file: Sqlite.Database) {}

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    let statement = this.statements.get(sql);
    if (!statement) {
      if (this.statements.size >= CACHED_STATEMENTS) this.statements.clear();
      statement = this.file.prepare(sql);
      this.statements.set(sql, statement);
    }
    if (statement.reader) return { rows: statement.all(parameters) as Row[] };
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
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

/** `path` may be `:memory:`. */
export function openSqlite(path: string): Database {
  const writing = new Sqlite(path);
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
