// Automatic actions. These run in the alert's own commit, so they only write rows: templates wait for the job.

import type { RootlyEvent } from '../../contract/actions/file.ts';
import { actionEvents } from '../../contract/actions/index.ts';
import { erasureEvents } from '../../contract/erasure.ts';
import { groupEvents } from '../../contract/groups.ts';
import { incidentEvents } from '../../contract/incidents/events.ts';
import { type IncidentStatus, incidentName } from '../../contract/incidents/words.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { digest } from '../ids.ts';
import { findIncident } from '../incidents/records.ts';
import { type Change, type Emitted, on, TOCSIN } from '../kernel.ts';
import { reportLoop, whyLooping } from '../loop-guard.ts';
import { findAction, listens, recountListeners } from './definitions.ts';
import { alertFields, type Fields, incidentFields } from './event-data.ts';
import { beginRun, MOST_WAITING, openRuns } from './start.ts';

interface Occasion {
  about: { group?: number; incident?: number };
  fields: Fields;
  cause: string;
  /** For the loop guard. */
  subject: string;
  likeness?: string;
  /** It came from a sender, where a fast pace is usually a storm and no loop. */
  sent?: boolean;
}

async function trigger(change: Change, slug: RootlyEvent, occasions: readonly Occasion[]): Promise<void> {
  const action = await findAction(change, slug);
  if (!action || action.stopped) return;
  const automation = `action ${slug}`;
  const open = await openRuns(change, slug);
  // An alert that a run itself sends comes alone, while that run is under way.
  const mayEcho = occasions.length === 1 && open.anyRunning;
  for (const [index, { about, fields, cause, subject, likeness, sent }] of occasions.entries()) {
    const skip = (why: string): void =>
      change.emit(actionEvents.skipped, { slug, why }, { group: about.group, actor: TOCSIN });
    if (open.count + index >= MOST_WAITING) {
      skip('1,000 of its runs are waiting');
      continue;
    }
    const run = (change.counters.action_run ?? 0) + 1;
    const why = await whyLooping(change, {
      automation,
      run,
      cause,
      likeness,
      subject: !sent || mayEcho ? subject : undefined,
    });
    if (why) {
      skip(why);
      await change.put('actions', [{ ...action, stopped: why }], ['slug']);
      await recountListeners(change);
      return reportLoop(change, automation, `It is stopped, since ${why}. Applying its file again starts it.`);
    }
    await beginRun(change, action, about, { fields, signal: change.counters.signal }, TOCSIN);
  }
}

/** One change to one thing is one run, however many events it made. */
class Occasions {
  private readonly all = new Map<RootlyEvent, Map<number, Occasion>>();

  add(event: RootlyEvent, number: number, occasion: Occasion): void {
    this.all.set(event, (this.all.get(event) ?? new Map()).set(number, occasion));
  }

  async start(change: Change): Promise<void> {
    for (const [event, occasions] of this.all) await trigger(change, event, [...occasions.values()]);
  }
}

const { opened, alerts, worsened, acknowledged, unacknowledged, resolved, unresolved } = groupEvents;
const ALERT_EVENTS: Record<string, RootlyEvent[]> = {
  [opened.type]: ['alert.created'],
  [acknowledged.type]: ['alert.acknowledged', 'alert.updated'],
  [resolved.type]: ['alert.resolved', 'alert.updated'],
};

export const actionsOnAlerts = on(
  [opened, alerts, worsened, acknowledged, unacknowledged, resolved, unresolved],
  async (change, events) => {
    if (!listens(change)) return;
    const namesOf = ({ type }: Emitted): RootlyEvent[] =>
      (ALERT_EVENTS[type] ?? ['alert.updated' as const]).filter((name) => listens(change, name));
    const heard = events.filter((event) => namesOf(event).length > 0);
    const rows = await change.unit(GroupSet).load(heard.map(({ group }) => group));
    const groups = new Map(rows.map((row) => [row.number, row]));
    const occasions = new Occasions();
    for (const event of heard) {
      const group = groups.get(event.group ?? 0);
      if (!group) continue;
      const fresh = event.type === opened.type;
      const occasion = {
        about: { group: group.number },
        fields: alertFields(change.config, group, change.now),
        cause: event.actor,
        subject: `${fresh ? 'alerts like ' : ''}#${group.number}`,
        likeness: fresh ? digest(`${group.integration} ${group.title.slice(0, 100)}`) : undefined,
        sent: fresh || event.type === alerts.type,
      };
      for (const name of namesOf(event)) occasions.add(name, group.number, occasion);
    }
    await occasions.start(change);
  },
);

export const actionsOnDeletions = on([erasureEvents.deleted], async (change, events) => {
  if (!listens(change, 'alert.deleted')) return;
  for (const { data, actor } of events) {
    // Its row is gone, but the change that deleted it still holds it.
    for (const group of await change.unit(GroupSet).load([data.number])) {
      const fields = alertFields(change.config, group, change.now);
      await trigger(change, 'alert.deleted', [{ about: {}, fields, cause: actor, subject: `#${group.number}` }]);
    }
  }
});

const STATUS_EVENTS: Record<IncidentStatus, RootlyEvent[]> = {
  investigating: ['incident.in_triage'],
  identified: [],
  monitoring: ['incident.mitigated'],
  resolved: ['incident.resolved'],
  cancelled: ['incident.cancelled'],
};

const { created, status, updated, linked, unlinked, deleted } = incidentEvents;

export const actionsOnIncidents = on([created, status, updated, linked, unlinked, deleted], async (change, events) => {
  if (!listens(change)) return;
  const fresh = new Set(events.flatMap(({ type, data }) => (type === created.type ? data.incident.number : [])));
  const occasions = new Occasions();
  for (const { type, data, actor } of events) {
    const { number } = data.incident;
    const names: RootlyEvent[] = 'to' in data ? [...STATUS_EVENTS[data.to as IncidentStatus]] : [];
    if (type === created.type) names.push('incident.created', 'incident.in_triage');
    else if (type === deleted.type) names.push('incident.deleted');
    else if (!fresh.has(number)) names.push('incident.updated');
    const heard = names.filter((name) => listens(change, name));
    if (heard.length === 0) continue;
    const incident = type === deleted.type ? deleted.data.parse(data).was : await findIncident(change, number);
    if (!incident) continue;
    const fields = incidentFields(change.config, incident);
    const subject = type === created.type ? `incidents declared by ${actor}` : incidentName(number);
    const occasion = { about: { incident: number }, fields, cause: actor, subject, sent: data.source === 'chain' };
    for (const name of heard) occasions.add(name, number, occasion);
  }
  await occasions.start(change);
});
