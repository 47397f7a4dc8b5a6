// tocsin's own events, as news for triggers. A reaction only queues a job, so no workflow can fail or slow its commit.
import { runEvents } from '../../contract/workflows-runs.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { groupOf } from '../alerts/present.ts';
import { on } from '../kernel.ts';
import type { Fields, News } from './kinds.ts';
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
    const about = { title: `#${row.number} ${row.title}`, group: row.number, cause: change.actor };
    change.schedule(hear, { source: 'alert', type: `tocsin.alert.${event}`, data: told, ...about });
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
