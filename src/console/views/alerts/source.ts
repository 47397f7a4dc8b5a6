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
    async page(from, backward) {
      // The daemon's cursor is a place in the order, so any row that was read can serve as one.
      const cursor = from && `${urgency(from.state, from.severity)}.${from.number}`;
      const page = await client.call('groups.list', { ...filter, sort, cursor, backward, limit: PAGE });
      return {
        groups: backward ? page.groups.reverse() : page.groups,
        more: page.cursor !== null,
        last_event: page.last_event,
      };
    },
  };
}
