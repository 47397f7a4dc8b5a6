import { isDeepStrictEqual } from 'node:util';
import type { Applied, Kind } from '../../contract/config.ts';
import { formatPath, Refusal } from '../../contract/errors.ts';
import type { Parsed } from '../../contract/operations.ts';
import { counted } from '../../contract/text.ts';
import type { Change } from '../kernel.ts';
import { editConfig } from './apply.ts';
import { singular } from './config.ts';
import { kindNamed } from './kinds.ts';
import { setAt, valueAt } from './marks.ts';

/** Changes one list within one resource, on the stored value, so that two people's changes do not undo each other. */
export function editList(
  change: Change,
  { name, list: path, add, remove, position, ...input }: Parsed<'config.edit_list'>,
): Promise<Applied> {
  const { kind } = kindNamed(change.engine.kinds, input.kind);
  const value = structuredClone(change.config.need(kind as Kind, name));
  const where = `${formatPath(path)} of ${singular(kind)} "${name}"`;
  const parent = valueAt(value, path.slice(0, -1));
  const list = valueAt(value, path) ?? [];
  if (typeof parent !== 'object' || !Array.isArray(list)) throw new Refusal('not_found', `There is no list ${where}.`);
  const last = list.length + (add === undefined ? 0 : 1);
  if (position !== undefined && position > last) {
    const choices = last === 0 ? '' : last === 1 ? '; give 1' : `; give 1 to ${last}`;
    const holds = counted(list.length, 'item');
    throw new Refusal('invalid', `There is no position ${position} in ${where}, a list of ${holds}${choices}.`);
  }
  // Other lists may repeat an entry: two turns in a rotation, or the same wait twice.
  if (kind === 'teams' && add !== undefined && list.includes(add)) {
    throw new Refusal('conflict', `${add} is in team "${name}" already.`);
  }

  let edited: unknown[];
  if (add !== undefined) edited = list.toSpliced((position ?? last) - 1, 0, add);
  else if (position !== undefined) edited = list.toSpliced(position - 1, 1);
  else {
    // Also from within an entry that is a list, as a turn of several people is.
    const others = (items: unknown[]): unknown[] => items.filter((item) => !isDeepStrictEqual(item, remove));
    edited = others(list).flatMap((item) => {
      if (!Array.isArray(item) || item.length === 0) return [item];
      return others(item).length > 0 ? [others(item)] : [];
    });
    if (isDeepStrictEqual(edited, list))
      throw new Refusal('not_found', `${JSON.stringify(remove)} is not in ${where}.`);
  }
  setAt(value, path, edited);
  return editConfig(change, [{ kind, name, value }]);
}
