import type { EventType } from '../../contract/events.ts';
import { groupEvents } from '../../contract/groups.ts';
import { chainDeclares, incidentEvents } from '../../contract/incidents/events.ts';
import { on } from '../kernel.ts';
import { declareIncident } from './lifecycle.ts';
import { Editing, openLinks } from './records.ts';
import { join } from './responders.ts';

const { acknowledged, joined, unacknowledged, resolved, unresolved, silenced, worsened, note } = groupEvents;
const followed: EventType[] = [acknowledged, joined, unacknowledged, resolved, unresolved, silenced, worsened, note];
const wordings = new Map(followed.map((each) => [each.type, each]));

/** What happens to a linked group is told on the incident too, and whoever answers its page has joined it. */
export const incidentsFollowGroups = on(followed, async (change, events) => {
  if (!change.counters.incidents_open) return;
  const links = await openLinks(change, [...new Set(events.flatMap(({ group }) => group ?? []))]);
  for (const number of new Set(links.map((row) => row.incident))) {
    const roles = new Map(links.flatMap((row) => (row.incident === number ? [[row.group_number, row.role]] : [])));
    const editing = await Editing.of(change, number, 'system');
    for (const { type, group, actor, data } of events) {
      const role = roles.get(group ?? 0);
      if (role === 'page' && (type === acknowledged.type || type === joined.type)) {
        const waiting = editing.incident.responders.some((each) => each.page === group && !each.joined);
        if (waiting || type === joined.type) join(editing, actor, group);
      } else if (role === 'linked' || (role && type === note.type)) {
        const text = `#${group} ${wordings.get(type)?.text(data, actor)}`;
        editing.record(
          incidentEvents.activity,
          { text, group: role === 'linked' && group ? group : undefined },
          { kind: 'alert', actor },
        );
      }
    }
    await editing.save();
  }
});

/** A chain that repeats, or starts again, finds the group in an open incident and declares no second one. */
export const chainsDeclare = on([chainDeclares], async (change, events) => {
  for (const { group, data } of events) {
    if (group === null || (await openLinks(change, [group])).length > 0) continue;
    await declareIncident(change, { groups: [group], severity: data.severity, title: data.title }, 'chain');
  }
});
