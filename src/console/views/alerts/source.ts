import type { Client } from '../../../client/client.ts';
import type { GroupFilter } from '../../../contract/groups.ts';
import { urgency } from '../../../contract/words.ts';
import type { Settings } from '../../shell/preferences.ts';
import { compileFilter } from './filter.ts';
import type { Source } from './window.ts';

const PAGE = 150;

/** The daemon's list under one filter and order. */
export async function sourceOf(client: Client, filter: GroupFilter, sort: Settings['sort']): Promise<Source> {
  return {
    holds: await compileFilter(filter),
    placeOf: ({ state, severity, number }) => [
      sort === 'urgency' ? urgency(state, severity) : 0,
      sort === 'oldest' ? number : -number,
    ],
    async page(from, _backward) {
      const cursor = from && `${urgency(from.state, from.severity)}.${from.number}`;
      const page = await client.call('groups.list', { ...filter, sort, cursor, limit: PAGE });
      return { groups: page.groups, more: page.cursor !== null, last_event: page.last_event };
    },
  };
}
