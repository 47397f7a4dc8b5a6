import type { Fields } from '../../contract/json.ts';
import type { Payload } from '../../contract/workflows/runs.ts';
import type { Db } from '../../store/tables.ts';
import type { ItemRow } from './tables.ts';

/** An item, and which of its payloads. */
export type Input = [item: number, payload: number];

/** One pass through one node. */
export interface Item extends Omit<ItemRow, 'inputs' | 'outputs' | 'settings' | 'memo'> {
  inputs: Input[];
  outputs: Payload[];
  settings: Fields | undefined;
  memo: unknown;
}

export function isOpen({ finished_at }: Item): boolean {
  return finished_at === null;
}

export function itemOf(row: ItemRow): Item {
  const [settings, memo] = [row.settings, row.memo].map((json) => (json === null ? undefined : JSON.parse(json)));
  return { ...row, inputs: JSON.parse(row.inputs), outputs: JSON.parse(row.outputs), settings, memo };
}

export function rowOf(item: Item): ItemRow {
  const [settings = null, memo = null] = [item.settings, item.memo].map((value) => JSON.stringify(value));
  return { ...item, inputs: JSON.stringify(item.inputs), outputs: JSON.stringify(item.outputs), settings, memo };
}

export async function itemsOf(db: Db, runs: number[]): Promise<Item[]> {
  return (await db.selectFrom('run_items').selectAll().where('run', 'in', runs).orderBy('id').execute()).map(itemOf);
}
