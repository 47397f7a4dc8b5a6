import { configChanged } from '../../contract/config.ts';
import { noticeGiven } from '../../contract/escalation/events.ts';
import type { Event } from '../../contract/events.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import { INCIDENT_SUBJECT } from '../../contract/incidents/words.ts';
import type { View } from '../kernel.ts';
import type { Sight } from './sight.ts';
import { type RunFamily, type Topic, Topics } from './topics.ts';

function concernsHidden({ type, group, subject, data }: Event, sight: Sight): boolean {
  if (group !== null) return false;
  // Its words were chosen for one person, and may quote anything that they see.
  if (type === noticeGiven.type && data.user !== sight.caller.name) return true;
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

/** An incident's entry that was copied from a group names that group in its data. */
function topicOf({ group, subject, data }: Event): Topic {
  const number = (value: unknown): number | null => (typeof value === 'number' ? value : null);
  if (!subject?.startsWith(INCIDENT_SUBJECT)) return { group, incident: number(data.incident) };
  return { group: number(data.group), incident: Number(subject.slice(INCIDENT_SUBJECT.length)) };
}

export async function eventsInSight(view: View, sight: Sight, events: Event[]): Promise<Event[]> {
  if (sight.whole) return events;
  const all = events.map(topicOf);
  const groups = await sight.hiddenGroups(view, [...new Set(all.flatMap(({ group }) => group ?? []))]);
  const incidents = await sight.hiddenIncidents(view, [...new Set(all.flatMap(({ incident }) => incident ?? []))]);
  const familyOf = ({ subject }: Event): RunFamily | undefined =>
    subject?.startsWith('run:') ? 'runs' : subject?.startsWith('action:') ? 'actions' : undefined;
  const topics = await Topics.of(view, events.filter(familyOf).map(topicOf));
  function hidden(event: Event): boolean {
    const [topic, family] = [topicOf(event), familyOf(event)];
    if (family) return topics.hides(sight, family, topic);
    return groups.has(topic.group ?? 0) || incidents.has(topic.incident ?? 0) || concernsHidden(event, sight);
  }
  return events.filter((event) => !hidden(event)).map(withoutNames);
}
