import type { NamedKind, Wire } from '../../contract/oncall/wire.ts';
import type { Role } from '../../contract/words.ts';
import { dropEchoes, keepEchoes, withEchoes } from '../../engine/oncall/echoes.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { merged } from './edits.ts';
import { pageOf } from './pages.ts';
import { type Asking, found, type Item, reading, route, type Writing } from './route.ts';

/** Things that the config holds, as OnCall lists them. */
export interface Listing {
  path: string;
  pageSize?: number;
  /** Query parameters that choose by the field of the same name. */
  filters: readonly string[];
  /** All that the caller may see, as the config has them. */
  all(asking: Asking): Item[] | Promise<Item[]>;
  /** Any further filter of a list. */
  keeps?(asking: Asking, item: Item): boolean;
  /** Adds what is costly, to those about to be shown. */
  finish?(asking: Asking, items: Item[]): Promise<Wire[]>;
}

export interface Collection extends Listing {
  writes: Role;
  /** Fields that read back as they were written, even where the config cannot hold them. */
  echoed?: readonly string[];
  /** What a body means by leaving a field out, where that is not "leave it alone". */
  implied?(body: Wire, method: string): Wire;
  /** Gives the new id. */
  create(writing: Writing, wire: Wire): Promise<string>;
  /** `after` is `before` with the body laid over it. */
  update(writing: Writing, before: Item, after: Item): Promise<void>;
  remove(writing: Writing, item: Item): Promise<void>;
  /** Deletes one that is not in the config, and says whether it was such. */
  removeElsewhere?(asking: Asking): Promise<boolean>;
}

const KIND_AT: Record<string, NamedKind | undefined> = {
  users: 'users',
  teams: 'teams',
  integrations: 'integrations',
  escalation_chains: 'chains',
  schedules: 'schedules',
  webhooks: 'webhooks',
  actions: 'webhooks',
};

async function stored(listing: Listing, asking: Asking, idOrName: string): Promise<Item> {
  const id = asking.asId(KIND_AT[listing.path], idOrName);
  return found((await listing.all(asking)).find((item) => item.id === id));
}

export async function itemOf(listing: Listing, asking: Asking, id: string): Promise<Item> {
  return found((await withEchoes(asking.view, [await stored(listing, asking, id)]))[0]);
}

export async function shown(listing: Listing, asking: Asking, id: string): Promise<Wire> {
  const item = await itemOf(listing, asking, id);
  return (await listing.finish?.(asking, [item]))?.[0] ?? item;
}

/** `team_id=null` asks for those with none. */
function passes(asking: Asking, field: string, item: Item): boolean {
  const wanted = asking.all(field).map((value) => (/^(True|False)$/.test(value) ? value.toLowerCase() : value));
  return wanted.length === 0 || [...wanted, ...asking.all(field)].includes(String(item[field]));
}

export function readEndpoints(listing: Listing): DaemonEndpoint[] {
  const { path, filters, keeps, finish, pageSize } = listing;
  return [
    reading(path, async (asking) => {
      const all = (await withEchoes(asking.view, await listing.all(asking))).filter(
        (item) => filters.every((field) => passes(asking, field, item)) && (keeps?.(asking, item) ?? true),
      );
      const read = async (offset: number, limit: number): Promise<Wire[]> => {
        const items = all.slice(offset, offset + limit);
        return finish ? finish(asking, items) : items;
      };
      return pageOf(asking, all.length, read, pageSize);
    }),
    reading(`${path}/:id`, (asking) => shown(listing, asking, asking.id)),
  ];
}

/** Each write reads, edits and answers within one commit, so that Terraform's parallel requests lose nothing. */
export function crudEndpoints(collection: Collection): DaemonEndpoint[] {
  const { path, writes, echoed = [] } = collection;
  const sent = ({ body, request }: Asking): Wire => ({ ...collection.implied?.(body, request.method), ...body });
  const answer = async (writing: Writing, id: string, wire: Wire): Promise<Wire> => {
    if (echoed.length > 0) await keepEchoes(writing.view, await stored(collection, writing, id), wire, echoed);
    return shown(collection, writing, id);
  };
  return [
    ...readEndpoints(collection),
    route(['POST'], path, writes, (asking) =>
      asking.change(async (writing) => {
        const wire = sent(writing);
        return { status: 201, json: await answer(writing, await collection.create(writing, wire), wire) };
      }),
    ),
    route(['PUT', 'PATCH'], `${path}/:id`, writes, (asking) =>
      asking.change(async (writing) => {
        const before = await itemOf(collection, writing, writing.id);
        const after = { ...merged(before, sent(writing)), id: before.id };
        await collection.update(writing, before, after);
        return { json: await answer(writing, before.id, after) };
      }),
    ),
    route(['DELETE'], `${path}/:id`, writes, async (asking) => {
      if (await collection.removeElsewhere?.(asking)) return { status: 204 };
      await asking.change(async (writing) => {
        const item = await itemOf(collection, writing, writing.id);
        await collection.remove(writing, item);
        await dropEchoes(writing.view, item.id);
      });
      return { status: 204 };
    }),
  ];
}
