import { type BinaryOperationNode, Kysely, PostgresDialect, PostgresQueryCompiler, sql } from 'kysely';
import pg from 'pg';
import { type Database, SCAN_ROWS } from './database.ts';
import type { Tables } from './tables.ts';
import { boundList, encoded, storable } from './values.ts';

const CHANNEL = 'tocsin';
const POLL_MS = 1000;
/** Every commit holds one lock, so a daemon that freezes mid-commit is cut off after this long. */
const FROZEN_MS = 10_000;

class Compiler extends PostgresQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const bound = boundList(node);
    if (!bound) {
      super.visitBinaryOperation(node);
      return;
    }
    this.visitNode(node.leftOperand);
    this.append(bound.negated ? ' <> all(' : ' = any(');
    this.appendValue(bound.list);
    this.append(')');
  }

  protected override addParameter(value: unknown): void {
    super.addParameter(encoded(value, storable));
  }
}

class Dialect extends PostgresDialect {
  override createQueryCompiler(): Compiler {
    return new Compiler();
  }
}

export function openPostgres(url: string): Database {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  const settings = { connectionString: url, types, connectionTimeoutMillis: 5000, keepAlive: true };
  const connect = (max: number): Kysely<Tables> => {
    const pool = new pg.Pool({ ...settings, max, idle_in_transaction_session_timeout: FROZEN_MS });
    // A cut connection fails the query that uses it; unheard, its error event would end the process.
    pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    return new Kysely<Tables>({ dialect: new Dialect({ pool }) });
  };
  // Separate pools, so that slow reads cannot keep an alert from being stored.
  const [reader, writer] = [connect(6), connect(1)];
  let listener: pg.Client | undefined;
  let poll: NodeJS.Timeout | undefined;

  const listen = (callback: () => void): void => {
    const client = new pg.Client(settings);
    const drop = (): void => {
      if (listener === client) listener = undefined;
      client.end().catch(() => {});
    };
    listener = client.on('notification', callback).on('error', drop);
    client
      .connect()
      .then(() => client.query(`listen ${CHANNEL}`))
      .catch(drop);
  };

  return {
    dialect: 'postgres',
    reader,
    transact: (work) =>
      writer.transaction().execute(async (db) => {
        const result = await work(db);
        await sql`notify ${sql.raw(CHANNEL)}`.execute(db);
        return result;
      }),
    scan: (take) =>
      reader
        .transaction()
        .setIsolationLevel('repeatable read')
        .execute(async (db) => {
          const tables = sql<{
            name: string;
          }>`select tablename as name from pg_tables where schemaname = current_schema()`;
          for (const { name } of (await tables.execute(db)).rows) {
            await sql`declare scan no scroll cursor for select * from ${sql.id(name)}`.execute(db);
            for (let count = SCAN_ROWS; count === SCAN_ROWS; ) {
              const { rows } = await sql<object>`fetch ${sql.lit(SCAN_ROWS)} from scan`.execute(db);
              count = rows.length;
              await take(name, rows);
            }
            await sql`close scan`.execute(db);
          }
        }),
    watch(callback) {
      listen(callback);
      // Covers whatever was committed while the listening connection was down.
      poll = setInterval(() => {
        if (!listener) listen(callback);
        callback();
      }, POLL_MS).unref();
    },
    async close() {
      clearInterval(poll);
      await Promise.allSettled([listener?.end(), reader.destroy(), writer.destroy()]);
    },
  };
}
