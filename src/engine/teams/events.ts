import { configChanged } from '../../contract/config.ts';
import type { Event } from '../../contract/events.ts';
import type { Incident } from '../../contract/incidents.ts';
import { INCIDENT_SUBJECT } from '../../contract/incidents-words.ts';
import type { View } from '../kernel.ts';
import type { Sight } from './sight.ts';

function concernsHidden({ group, subject, data }: Event, sight: Sight): boolean {
  if (group !== null) return false;
  if (subject?.startsWith(INCIDENT_SUBJECT) && data.was) return sight.hidesIncident(data.was as Incident);
  const [, word, name] = /^(\w+):(.*)$/s.exec(subject ?? '') ?? [];
  const named = [[word, name], ...['integration', 'schedule', 'chain'].map((each) => [each, data[each]])];
  return named.some(([kind, value]) => sight.hides(`${kind}s`, value));
}

/** Clients read the config again on this event, so it is kept, without the names. */
function withoutNames(event: Event): Event {
  if (event.type !== configChanged.type) return event;
  const { version, changes } = configChanged.data.parse(event.data);
  const data = { version, changes: changes.map((change) => ({ ...change, name: '' })) };
  return { ...event, data, text: `config version ${version} by ${event.actor}` };
}

function incidentOf({ subject, data }: Event): number {
  if (subject?.startsWith(INCIDENT_SUBJECT)) return Number(subject.slice(INCIDENT_SUBJECT.length));
  return typeof data.incident === 'number' ? data.incident : 0;
}

export async function eventsInSight(view: View, sight: Sight, events: Event[]): Promise<Event[]> {
  if (sight.whole) return events;
  const hidden = await sight.hiddenGroups(view, [...new Set(events.flatMap(({ group }) => group ?? []))]);
  const incidents = await sight.hiddenIncidents(view, [...new Set(events.map(incidentOf).filter(Boolean))]);
  return events
    .filter(
      (event) => !hidden.has(event.group ?? 0) && !incidents.has(incidentOf(event)) && !concernsHidden(event, sight),
    )
    .map(withoutNames);
}
