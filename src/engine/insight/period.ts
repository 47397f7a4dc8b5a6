// What happened in a stretch of time, gathered in short reads for `handoff` and `insights`.

import type { Event } from '../../contract/events.ts';
import { groupEvents } from '../../contract/groups.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { TOCSIN, type View } from '../kernel.ts';
import type { Sight } from '../teams/sight.ts';
import { eventsBetween, lastBefore } from './log.ts';
import { PAGE_EVENTS, type Paged, pageIn } from './pages.ts';
import { letOthersRun } from './polled.ts';

const STRIDE = 2000;
const COLUMNS = ['number', 'integration', 'grouping_id', 'title', 'severity', 'created_at', 'resolved_at'] as const;

export interface Opening extends Pick<GroupRow, (typeof COLUMNS)[number]> {
  /** Its alertname, or else its title. */
  name: string;
  pages: Paged[];
  /** A person acknowledged, resolved, silenced or attached it, or left a note. */
  acted: boolean;
  taken?: { by: string; after: number };
}

export interface Period {
  /** Those that opened in it, oldest first. */
  groups: Opening[];
  pages: Paged[];
  notes: Event[];
}

const { acknowledged, resolved, silenced, attached, note } = groupEvents;
const TYPES = [...PAGE_EVENTS, acknowledged, resolved, silenced, attached, note].map(({ type }) => type);

export async function periodSince(view: View, sight: Sight, since: number, pause = letOthersRun): Promise<Period> {
  const groups = new Map<number | null, Opening>();
  const [first, last] = [await lastBefore(view, 'groups', since), view.counters.group ?? 0];
  for (let after = first; after < last; after += STRIDE) {
    const some = view.db
      .selectFrom('groups')
      .where(sight.groups)
      .where('number', '>', after)
      .where('number', '<=', after + STRIDE);
    for (const { labels, ...row } of await some
      .select([...COLUMNS, 'labels'])
      .orderBy('number')
      .execute()) {
      groups.set(row.number, { ...row, name: JSON.parse(labels).alertname || row.title, pages: [], acted: false });
    }
    await pause((0.2 * (after - first)) / (last - first));
  }
  const [pages, notes]: [Paged[], Event[]] = [[], []];
  for await (const events of eventsBetween(view, since, view.now, TYPES, (done) => pause(0.2 + 0.8 * done))) {
    const hidden = await sight.hiddenGroups(view, [...new Set(events.flatMap(({ group }) => group ?? []))]);
    for (const event of events) {
      if (hidden.has(event.group ?? 0)) continue;
      const { type, actor } = event;
      const [group, at] = [groups.get(event.group), Date.parse(event.at)];
      for (const page of pageIn(event, at)) {
        pages.push(page);
        group?.pages.push(page);
      }
      if (type === note.type) notes.push(event);
      if (!group || !type.startsWith('group.') || actor === group.integration || actor === TOCSIN) continue;
      group.acted = true;
      if (type === acknowledged.type) group.taken ??= { by: actor, after: at - group.created_at };
    }
  }
  return { groups: [...groups.values()], pages, notes };
}

/** The groups of each alert, the alert with most first. */
export function byAlert(groups: readonly Opening[]): [Opening, ...Opening[]][] {
  const alerts = new Map<string, [Opening, ...Opening[]]>();
  for (const group of groups) {
    const key = JSON.stringify([group.integration, group.name]);
    if (!alerts.get(key)?.push(group)) alerts.set(key, [group]);
  }
  return [...alerts.values()].sort((a, b) => b.length - a.length);
}
