import { type SelectQueryBuilder, sql } from 'kysely';
import { Refusal } from '../contract/errors.ts';
import type { Tables } from '../store/tables.ts';

/** Refuses to add one more when `rows` number `most` already. */
export async function needRoom<Table extends keyof Tables>(
  rows: SelectQueryBuilder<Tables, Table, object>,
  most: number,
  what: string,
  fix: string,
): Promise<void> {
  const found = await rows.select(sql`count(*)`.as('count')).executeTakeFirst();
  if (Number((found as { count: unknown }).count) >= most)
    throw new Refusal('too_large', `There may be ${most} ${what}; ${fix}.`);
}
