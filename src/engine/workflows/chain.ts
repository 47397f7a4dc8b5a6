// The message chain: what an item's expressions can read of the run that led to it.
import { iso } from '../../contract/duration.ts';
import { type Fields, isFields } from '../../contract/json.ts';
import type { Version } from './graph.ts';
import type { Input, Item } from './items.ts';
import type { RunRow } from './tables.ts';

interface Source {
  row: RunRow;
  version: Version;
  items: ReadonlyMap<number, Item>;
}

/** Adds keys that can be read and are never printed, where `own` lacks them. */
function alsoReading(own: Fields, more: unknown): Fields {
  for (const key of isFields(more) ? Object.getOwnPropertyNames(more) : []) {
    if (!Object.hasOwn(own, key)) Object.defineProperty(own, key, { value: (more as Fields)[key] });
  }
  return own;
}

/** Direct inputs, newest first, then their ancestors by distance. */
function ancestry(items: Source['items'], inputs: Input[]): Input[] {
  const found = new Map(inputs.toReversed().map((input) => [String(input), input]));
  for (const [id] of found.values()) {
    for (const input of items.get(id)?.inputs.toReversed() ?? []) found.set(String(input), input);
  }
  return [...found.values()];
}

export function chainOf({ row, version, items }: Source, inputs: Input[]): Fields {
  const made = new Map<string, Fields>();
  function envelope(input: Input): Fields {
    const known = made.get(String(input));
    if (known) return known;
    const item = items.get(input[0]);
    const { type, timestamp, data: stored } = item?.outputs[input[1]] ?? {};
    const kind = version.nodes.get(item?.node ?? '')?.kind;
    const [from] = item?.inputs ?? [];
    const data =
      kind?.alsoReads && isFields(stored)
        ? alsoReading({ ...stored }, kind.alsoReads(stored, from && envelope(from).data))
        : stored;
    // SuperPlane's manual reads `$["X"].field` where its code has `$["X"].data.field`. Both work.
    const built = alsoReading(alsoReading({ type, timestamp, data }, { config: item?.settings ?? {} }), data);
    made.set(String(input), built);
    return built;
  }

  const line = ancestry(items, inputs);
  const byName = line.map((input) => [version.nodes.get(items.get(input[0])?.node ?? '')?.name, envelope(input)]);
  const [first = 0] = items.keys();
  const [incoming] = line;
  const unheard = Object.fromEntries([...version.nodes.values()].map(({ name }) => [name, null]));
  return {
    $: alsoReading(alsoReading(Object.fromEntries(byName.reverse()), unheard), incoming && envelope(incoming)),
    root: () => envelope([first, 0]),
    previous(depth: unknown = 1) {
      if (!Number.isInteger(depth) || Number(depth) < 1) throw new Error('previous takes a whole number from 1');
      const input = line[Number(depth) - 1];
      return input ? envelope(input) : null;
    },
    run: () => ({ id: row.number, title: row.title, started_at: iso(row.started_at) }),
    app: () => ({ id: version.canvas, name: version.name, description: version.description }),
  };
}
