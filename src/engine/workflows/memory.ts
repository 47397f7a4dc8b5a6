// What a canvas remembers from one run to the next: records of named values, in namespaces.

import { type Fields, isFields } from '../../contract/json.ts';
import type { View } from '../kernel.ts';

export interface Remembered {
  id: number;
  namespace: string;
  fields: Fields;
}

/** Newest first. */
export async function recall({ db }: View, canvas: string, namespace?: string): Promise<Remembered[]> {
  const all = db.selectFrom('canvas_memory').selectAll().where('canvas', '=', canvas).orderBy('id', 'desc');
  const rows = await (namespace === undefined ? all : all.where('namespace', '=', namespace)).execute();
  return rows.map((row) => ({ ...row, fields: JSON.parse(row.fields) }));
}

/** An expression gives text, so 5 matches "5". */
const compared = (value: unknown): string | undefined => (typeof value === 'string' ? value : JSON.stringify(value));

export function matching(records: Remembered[], wanted: Fields): Remembered[] {
  const pairs = Object.entries(wanted);
  return records.filter(({ fields }) => pairs.every(([name, value]) => compared(fields[name]) === compared(value)));
}

/** `memory` in expressions. */
export function memoryFunctions(records: Remembered[]): Fields {
  const find = (namespace: unknown, wanted: unknown): Fields[] =>
    matching(records, isFields(wanted) ? wanted : {})
      .filter((each) => each.namespace === namespace)
      .map(({ fields }) => fields);
  return { find, findFirst: (namespace: unknown, wanted: unknown) => find(namespace, wanted)[0] ?? null };
}
