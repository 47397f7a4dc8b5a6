// tocsin's own events, as news for triggers. A reaction only queues a job, so no workflow can fail or slow its commit.
import { actionEvents } from '../../contract/actions/index.ts';
import type { EventType } from '../../contract/events.ts';
import { type IncidentEntry, incidentEvents } from '../../contract/incidents/events.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import type { Fields } from '../../contract/json.ts';
import { runEvents } from '../../contract/workflows/runs.ts';
import { findRun } from '../actions/runs.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { groupOf } from '../alerts/present.ts';
import { on } from '../kernel.ts';
import type { News } from './kinds.ts';
import { runAction } from './nodes/run-action.ts';
import { MOST_PAYLOAD } from './run.ts';
import { RunSet } from './run-set.ts';
import { hear } from './starts.ts';
import { alertEvents } from './triggers/alert.ts';
import { liveVersions, triggersOf } from './versions.ts';

export const hearAlerts = on(alertEvents, async (change, events) => {
  if (!change.counters.workflows_on_alert) return;
  const rows = await change.unit(GroupSet).load(events.map(({ group }) => group));
  const groups = new Map(rows.map((row) => [row.number, row]));
  for (const { type, group: number, actor, data } of events) {
    const row = groups.get(number ?? 0);
    if (!row) continue;
    const event = type.replace('group.', '');
    const told = { event, actor, ...('text' in data && { text: data.text }), group: groupOf(change, row) };
    const about = {
      title: `#${row.number} ${row.title}`,
      group: row.number,
      subject: `#${row.number}`,
      cause: change.actor,
    };
    change.schedule(hear, { source: 'alert', type: `tocsin.alert.${event}`, data: told, ...about });
  }
});

const entryTypes = Object.values(incidentEvents) as EventType<
  IncidentEntry & { to?: string; text?: string; group?: number }
>[];

/** Each entry is news of the timeline, and some are news of the incident too. */
export const hearIncidents = on(entryTypes, async (change, events) => {
  if (!change.counters.workflows_on_incident) return;
  for (const { type, actor, data } of events) {
    const { incident, kind, visibility, source, to } = data;
    const [event, name] = [type.replace('incident.', ''), incidentName(incident.number)];
    const text = data.text ?? entryTypes.find((each) => each.type === type)?.text(data, actor);
    const about = {
      source: 'incident',
      title: `${name} ${incident.title}`,
      incident: incident.number,
      group: data.group,
      cause: change.actor,
    };
    const told = { actor, source, incident };
    // An alert storm fills a timeline too, and is no loop.
    const subject = kind === 'alert' ? undefined : name;
    const entry = { ...told, event, text, kind, visibility };
    if (event !== 'deleted') change.schedule(hear, { ...about, subject, type: 'tocsin.incident.entry', data: entry });
    const changed = event === 'status' ? to : ['created', 'updated', 'deleted'].find((each) => each === event);
    if (!changed) continue;
    change.schedule(hear, {
      ...about,
      subject: name,
      type: `tocsin.incident.${changed}`,
      data: { ...told, event: changed },
    });
  }
});

export const hearErrors = on([runEvents.errored], async (change, events) => {
  const listening = (await liveVersions(change))
    .filter((version) => triggersOf(version).some(({ trigger }) => trigger?.hears === 'error'))
    .map(({ canvas }) => canvas);
  for (const { data } of events) {
    const [run] = await change.unit(RunSet).load([data.run]);
    const item = run?.items.get(data.item);
    if (!run || !item || run.row.after_error || !listening.includes(run.row.canvas)) continue;
    const { id, name, component } = run.nodeOf(item) ?? {};
    const emitted = [...run.items.values()].flatMap((each): [string, Fields][] => {
      const { channel: _, ...payload } = each.outputs.at(-1) ?? {};
      return each.outputs.length > 0 ? [[run.nodeOf(each)?.name ?? each.node, payload]] : [];
    });
    const news: News = {
      source: 'error',
      type: 'onError.triggered',
      canvas: run.row.canvas,
      title: `Run ${data.run} failed at ${data.node}`,
      group: run.row.group_number ?? undefined,
      incident: run.row.incident ?? undefined,
      cause: change.actor,
      data: {
        node: { id, name, component },
        error: { reason: 'error', message: data.error },
        run: { id: data.run },
        root: emitted[0]?.[1],
        payloads: run.row.size < MOST_PAYLOAD ? Object.fromEntries(emitted) : {},
      },
    };
    change.schedule(hear, news);
  }
});

/** Wakes the item that started an action, when that ends. */
export const followActions = on([actionEvents.ended], async (change, events) => {
  const runs = change.unit(RunSet);
  for (const { data } of events) {
    const [, number] = /^workflow .* \(run (\d+)\)$/.exec((await findRun(change, data.run))?.started_by ?? '') ?? [];
    const [run] = number ? await runs.load([Number(number)]) : [];
    const item = run?.where('waiting').find((each) => run.nodeOf(each)?.kind === runAction && each.memo === data.run);
    if (run && item) runs.plan(run, item, 'wake', change.now);
  }
});
