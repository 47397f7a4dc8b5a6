// Routes, steps and personal rules: to OnCall each is a resource with a position, and in config an entry of a list.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { flag, readWire, unset, type Wire, whole } from '../../contract/oncall/wire.ts';
import { newId } from '../../engine/ids.ts';
import { dropEchoes, keepEchoes, withEchoes } from '../../engine/oncall/echoes.ts';
import { derivedId } from '../../engine/oncall/ids.ts';
import type { Collection } from './collection.ts';
import { patched } from './edits.ts';
import { type Asking, found, type Item, type Writing } from './route.ts';

export type Pinned<Part> = Part & { id: string };

export interface List<Part> {
  /** The OnCall id of what holds the list; with it, a part's `id` gives the part's own. */
  key: string;
  /** Fields that all its items share. */
  shared: Wire;
  parts: Pinned<Part>[];
  save(writing: Writing, parts: Pinned<Part>[]): Promise<void>;
}

export interface Ordered<Part> {
  prefix: string;
  lists(asking: Asking): List<Part>[];
  /** The list that a new item joins. */
  listFor(asking: Asking, wire: Wire): List<Part>;
  show(asking: Asking, part: Part): Wire;
  read(asking: Asking, wire: Wire): Part;
  /** The field whose change makes it another thing altogether. */
  kindField: string;
  /** True of an item whose fields do not say what it does, so that an edit replaces it whole. */
  isOpaque?(item: Item): boolean;
}

/** Gives each part the id that it has had all along, so that ids outlast the edit that is about to be saved. */
export function pinned<Part extends { id?: string }>(
  parts: readonly Part[],
  keyOf: (part: Part) => string = (part) => derivedId(part),
): Pinned<Part>[] {
  const taken = new Set<string>();
  return parts.map((part) => {
    let id = part.id ?? keyOf(part);
    while (taken.has(id)) id = derivedId(id);
    taken.add(id);
    const { id: _, ...rest } = part;
    return { id, ...rest } as Pinned<Part>;
  });
}

const placing = z.object({ position: unset(whole(-1, 1_000_000)), manual_order: flag });

interface Seat<Part> {
  part: Pinned<Part>;
  position: number;
}

/** A list's order as an item of its own, so that positions with holes in them can be echoed. */
function orderOf<Part>({ key }: List<Part>, parts: Pinned<Part>[]): Item {
  return { id: `${key} order`, seats: parts.map(({ id }, position) => ({ id, position })) };
}

async function seatsOf<Part>({ view }: Asking, lists: List<Part>[]): Promise<Seat<Part>[][]> {
  const orders = await withEchoes(
    view,
    lists.map((list) => orderOf(list, list.parts)),
  );
  return lists.map(({ parts }, index) => {
    const seats = orders[index]?.seats as { position: number }[];
    return parts.map((part, place) => ({ part, position: seats[place]?.position ?? place }));
  });
}

async function save<Part>(writing: Writing, list: List<Part>, seats: Seat<Part>[]): Promise<void> {
  const ordered = seats.toSorted((a, b) => a.position - b.position);
  const parts = ordered.map(({ part }) => part);
  await list.save(writing, parts);
  const written = { seats: ordered.map(({ part, position }) => ({ id: part.id, position })) };
  await keepEchoes(writing.view, orderOf(list, parts), written, ['seats']);
}

/**
 * Terraform makes a list's items in any order, each with its final position and `manual_order`: such an item takes
 * that very position, and changes places with whatever held it. Otherwise the others shift.
 */
function moved<Part>(seats: Seat<Part>[], seat: Seat<Part>, body: Wire): Seat<Part>[] {
  const { position, manual_order } = readWire(placing, body);
  if (position === undefined || position === seat.position) return seats;
  if (manual_order && position >= 0) {
    const swapped = (each: Seat<Part>): number => (each.position === position ? seat.position : each.position);
    return seats.map((each) => ({ ...each, position: each === seat ? position : swapped(each) }));
  }
  const others = seats.filter((each) => each !== seat);
  return others
    .toSpliced(position < 0 ? others.length : position, 0, seat)
    .map(({ part }, position) => ({ part, position }));
}

export function orderedCollection<Part extends object>(
  ordered: Ordered<Part>,
): Pick<Collection, 'create' | 'update' | 'remove'> & { all(asking: Asking): Promise<Item[]> } {
  const idOf = (list: List<Part>, { id }: Pinned<Part>): string => ordered.prefix + derivedId(list.key, id);
  const manualMark = (list: List<Part>): Item => ({ id: `${list.key} manual`, manual: false });

  const locate = async (asking: Asking, id: string): Promise<[List<Part>, Seat<Part>[], Seat<Part>]> => {
    const list = found(ordered.lists(asking).find((each) => each.parts.some((part) => idOf(each, part) === id)));
    const [seats = []] = await seatsOf(asking, [list]);
    return [list, seats, found(seats.find(({ part }) => idOf(list, part) === id))];
  };

  const place = async (writing: Writing, list: List<Part>, seats: Seat<Part>[], seat: Seat<Part>): Promise<void> => {
    const { position, manual_order: manual = false } = readWire(placing, writing.body);
    if (position !== undefined) await keepEchoes(writing.view, manualMark(list), { manual }, ['manual']);
    await save(writing, list, moved(seats, seat, writing.body));
  };

  return {
    async all(asking) {
      const lists = ordered.lists(asking);
      const seats = await seatsOf(asking, lists);
      return lists.flatMap((list, index) =>
        (seats[index] ?? []).map(({ part, position }) => ({
          id: idOf(list, part),
          ...list.shared,
          position,
          ...ordered.show(asking, part),
        })),
      );
    },

    async create(writing, wire) {
      const list = ordered.listFor(writing, wire);
      const [seats = []] = await seatsOf(writing, [list]);
      const seat = {
        part: { id: newId(), ...ordered.read(writing, wire) },
        position: (seats.at(-1)?.position ?? -1) + 1,
      };
      await place(writing, list, [...seats, seat], seat);
      return idOf(list, seat.part);
    },

    async update(writing, before, after) {
      const [list, seats, seat] = await locate(writing, before.id);
      const { part } = seat;
      const { kindField } = ordered;
      // One that is only moved is not read at all, since OnCall may have no words for it.
      const same = Object.keys(ordered.show(writing, part)).every((key) => isDeepStrictEqual(before[key], after[key]));
      if (before[kindField] !== after[kindField] || (!same && ordered.isOpaque?.(before))) {
        seat.part = { id: part.id, ...ordered.read(writing, after) };
      } else if (!same) {
        seat.part = patched(part, ordered.read(writing, before), ordered.read(writing, after));
      }
      await place(writing, list, seats, seat);
    },

    async remove(writing, { id }) {
      const [list, seats, seat] = await locate(writing, id);
      const [mark] = await withEchoes(writing.view, [manualMark(list)]);
      // In a list that Terraform orders, the others keep the positions that it gave them.
      const left = seats.filter((each) => each !== seat);
      await save(writing, list, mark?.manual ? left : left.map(({ part }, position) => ({ part, position })));
      if (left.length === 0) await dropEchoes(writing.view, manualMark(list).id);
    },
  };
}
