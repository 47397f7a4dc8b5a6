import { configChanged } from '../../contract/config.ts';
import type { Event } from '../../contract/events.ts';
import type { View } from '../kernel.ts';
import type { Sight } from './sight.ts';

function concernsHidden({ group, subject, data }: Event, sight: Sight): boolean {
  if (group !== null) return false;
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

export async function eventsInSight(view: View, sight: Sight, events: Event[]): Promise<Event[]> {
  if (sight.whole) return events;
  const hidden = await sight.hiddenGroups(view, [...new Set(events.flatMap(({ group }) => group ?? []))]);
  return events.filter((event) => !hidden.has(event.group ?? 0) && !concernsHidden(event, sight)).map(withoutNames);
}
