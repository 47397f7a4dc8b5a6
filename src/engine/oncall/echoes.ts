// Terraform shows a difference for ever unless it reads back what it wrote. Where the config cannot hold that, the
// field is kept here with what the config made of it, and is given back for as long as the config still says the same.
import { isDeepStrictEqual } from 'node:util';
import type { Wire } from '../../contract/oncall/wire.ts';
import { setAt, valueAt } from '../config/marks.ts';
import type { Change, View } from '../kernel.ts';

declare module '../../store/tables.ts' {
  interface Tables {
    oncall_echoes: { id: string; fields: string };
  }
}

type Echoes = Record<string, { written: unknown; shown: unknown }>;

/** Copies of `shown`, each with its fields as they were written. */
export async function withEchoes<Item extends Wire & { id: string }>({ db }: View, shown: Item[]): Promise<Item[]> {
  const ids = shown.map(({ id }) => id);
  const rows = await db.selectFrom('oncall_echoes').selectAll().where('id', 'in', ids).execute();
  const byId = new Map(rows.map(({ id, fields }) => [id, JSON.parse(fields) as Echoes]));
  return shown.map((item) => {
    const echoes = byId.get(item.id);
    if (!echoes) return item;
    const copy = structuredClone(item);
    for (const [field, echo] of Object.entries(echoes)) {
      const path = field.split('.');
      if (isDeepStrictEqual(valueAt(item, path) ?? null, echo.shown)) setAt(copy, path, echo.written);
    }
    return copy;
  });
}

/** `fields` are paths such as `templates.sms.title`. */
export async function keepEchoes(
  change: Change,
  item: Wire & { id: string },
  wire: Wire,
  fields: readonly string[],
): Promise<void> {
  const echoes: Echoes = {};
  for (const field of fields) {
    const [written, shown] = [valueAt(wire, field.split('.')), valueAt(item, field.split('.')) ?? null];
    if (written !== undefined && !isDeepStrictEqual(written, shown)) echoes[field] = { written, shown };
  }
  if (Object.keys(echoes).length === 0) return dropEchoes(change, item.id);
  await change.put('oncall_echoes', [{ id: item.id, fields: JSON.stringify(echoes) }], ['id']);
}

export async function dropEchoes({ db }: Change, id: string): Promise<void> {
  await db.deleteFrom('oncall_echoes').where('id', '=', id).execute();
}
