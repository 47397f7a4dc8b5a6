import type { Group } from '../contract/groups.ts';
import type { Input } from '../contract/operations.ts';
import type { Client } from './client.ts';

/** Every page of a listing, up to `most` groups. */
export async function allGroups(client: Client, filter: Input<'groups.list'>, most = Infinity): Promise<Group[]> {
  // A group whose state changes between two pages can be on both.
  const groups = new Map<number, Group>();
  let cursor: string | undefined;
  do {
    const page = await client.call('groups.list', { ...filter, cursor, limit: Math.min(1000, most - groups.size) });
    for (const group of page.groups) groups.set(group.number, group);
    cursor = page.cursor ?? undefined;
  } while (cursor && groups.size < most);
  return [...groups.values()];
}
