import { changeNearby } from '../../contract/changes.ts';
import { HOUR } from '../../contract/duration.ts';
import { groupEvents } from '../../contract/groups.ts';
import { GroupSet } from '../alerts/group-set.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, on } from '../kernel.ts';

/** Something that was done to a system, such as a deploy. It is context for alerts, and never pages. */
export interface ChangeRow {
  id: number;
  at: number;
  integration: string;
  team: string | null;
  service: string | null;
  summary: string;
  source: string | null;
  link: string | null;
  details: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    changes: ChangeRow;
  }
}

type Nearby = Pick<GroupRow, 'number' | 'team' | 'labels' | 'created_at'>;

const NEARBY = HOUR;
const MOST_ON_OPENING = 3;
const MOST_GROUPS = 100;
const MOST_LOOKED_AT = 200;

/** A change concerns a group unless the two name different services or, failing that, different teams. */
function concerns({ config }: Change, row: ChangeRow, group: Nearby): boolean {
  // A timeline is read by everyone who sees its group.
  if (row.team && row.team !== group.team && config.get('teams', row.team)?.restricted) return false;
  const services: string | undefined = row.service ? JSON.parse(group.labels).service : undefined;
  if (row.service && services) return services.toLowerCase().split(',').includes(row.service.toLowerCase());
  return !row.team || !group.team || row.team === group.team;
}

function show(change: Change, row: ChangeRow, group: Nearby): void {
  const data = { change: row.id, summary: row.summary, link: row.link, before: group.created_at - row.at };
  change.emit(changeNearby, data, { group: group.number, actor: row.integration });
}

export async function showOnOpenGroups(change: Change, rows: readonly ChangeRow[]): Promise<void> {
  const groups = await change.db
    .selectFrom('groups')
    .select(['number', 'team', 'labels', 'created_at', 'state'])
    .orderBy('number', 'desc')
    .limit(MOST_GROUPS)
    .execute();
  for (const row of rows) {
    for (const group of groups) {
      const near = group.state !== 'resolved' && Math.abs(group.created_at - row.at) <= NEARBY;
      if (near && concerns(change, row, group)) show(change, row, group);
    }
  }
}

export const newGroupsShowChanges = on([groupEvents.opened], async (change, events) => {
  // Where no change was ever sent, ingest pays nothing for them.
  if (!change.counters.change) return;
  const recent = change.db
    .selectFrom('changes')
    .selectAll()
    .where('at', '>=', change.now - NEARBY);
  const rows = await recent.orderBy('at', 'desc').orderBy('id', 'desc').limit(MOST_LOOKED_AT).execute();
  if (rows.length === 0) return;
  for (const group of await change.unit(GroupSet).load(events.map((event) => event.group))) {
    const concerning = rows.filter((row) => concerns(change, row, group));
    for (const row of concerning.slice(0, MOST_ON_OPENING).reverse()) show(change, row, group);
  }
});
