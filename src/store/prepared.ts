import type { Compilable, CompiledQuery } from 'kysely';
import type { Db } from './tables.ts';
import { Slot } from './values.ts';

/**
 * A query for a hot path, where building and compiling it costs more than running it. `build` runs once for each
 * connection pool, with stand-ins for its arguments, so it may pass them to Kysely but not look at them.
 */
export function prepared<Args extends unknown[], Row>(
  build: (db: Db, ...args: Args) => Compilable<Row>,
): (db: Db, ...args: Args) => Promise<Row[]> {
  const compiled = new WeakMap<object, CompiledQuery<Row>>();
  return async (db, ...args) => {
    const executor = db.getExecutor();
    let query = compiled.get(executor.adapter);
    if (!query) {
      query = build(db, ...(args.map((_, position) => new Slot(position)) as Args)).compile();
      compiled.set(executor.adapter, query);
    }
    const parameters = query.parameters.map((value) => (value instanceof Slot ? value.fill(args) : value));
    return (await executor.executeQuery<Row>({ ...query, parameters })).rows;
  };
}
