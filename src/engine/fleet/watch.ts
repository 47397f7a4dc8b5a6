// The one job of each fleet. It runs every minute, when a verdict is due to change, and when ingest brings news.
import { HOUR, MINUTE } from '../../contract/duration.ts';
import { METRICS } from '../../contract/fleet/index.ts';
import { outagesSince } from '../downtime.ts';
import type { Change, Deadline } from '../kernel.ts';
import { judgeSeries } from './anomalies.ts';
import { type Fleet, fleetWithId, loadQueues, loadWorkers, saveQueues } from './fleets.ts';
import { OpenAlerts } from './open-alerts.ts';
import { backlog, judgeQueue, type QueueState } from './queue.ts';
import { loadMinutes, pastDepths, runsIn } from './recent.ts';
import { dropFleet, prune } from './retention.ts';
import { byQueue } from './serving.ts';
import { floorTo, HISTORY, STEP } from './tables.ts';

export const watch: Deadline<string> = {
  kind: 'fleet.watch',
  async due(change, ids) {
    for (const id of ids) {
      const fleet = fleetWithId(change.config, id);
      await (fleet ? look(change, fleet) : dropFleet(change, id));
    }
  },
};

export function watchAt(change: Change, { id }: Fleet, at: number): void {
  change.schedule(watch, id, { at, key: `fleet ${id}` });
}

/** True the first time it is asked in each period, whichever daemon asks. */
function isNew(change: Change, name: string, period: number): boolean {
  const step = floorTo(change.now, period) - (change.counters[name] ?? 0);
  change.count(name, step);
  return step !== 0;
}

async function judgeBacklogs(change: Change, fleet: Fleet, queues: QueueState[], alerts: OpenAlerts): Promise<void> {
  for (const { name, snapshot, troubled } of queues) {
    const subject = { queue: name, job: null };
    const open = alerts.has(subject, 'backlog_growing');
    if (troubled) continue;
    const depths = snapshot?.depth ? await pastDepths(change, fleet, name) : [];
    // Counting what was done reads every job's minutes, so it waits until the depths alone look bad.
    const suspect = backlog(name, depths, 0, open);
    const done = suspect ? runsIn(await loadMinutes(change, fleet, 3 * STEP, { queue: name })) : 0;
    const trouble = suspect && backlog(name, depths, done, open);
    if (trouble) alerts.raise(subject, trouble);
    else alerts.clear(subject, 'backlog_growing');
  }
}

async function look(change: Change, fleet: Fleet): Promise<void> {
  const { now } = change;
  const alerts = await OpenAlerts.load(change, fleet);
  if (isNew(change, `fleet ${fleet.id} hour`, HOUR)) await prune(change, fleet, alerts);
  const newMinute = isNew(change, `fleet ${fleet.id} minute`, MINUTE);
  const outages = await outagesSince(change, now - HISTORY);
  const workers = await loadWorkers(change, fleet);
  const serving = byQueue(workers);
  const queues = await loadQueues(change, fleet);
  let next = floorTo(now, MINUTE) + MINUTE;

  const changed: QueueState[] = [];
  for (const queue of queues) {
    const before = JSON.stringify(queue);
    const verdict = judgeQueue({
      queue,
      workers: serving.get(queue.name) ?? [],
      settings: fleet.settings,
      outages,
      now,
    });
    // Its dead workers dropping out of the history is no recovery.
    const agedOut = !serving.has(queue.name) && now - queue.lastSeen > HISTORY - HOUR;
    for (const condition of ['workers_missing', 'queue_stalled'] as const) {
      const trouble = verdict.troubles.find((found) => found.condition === condition);
      if (trouble) alerts.raise({ queue: queue.name, job: null }, trouble);
      else if (!agedOut) alerts.clear({ queue: queue.name, job: null }, condition);
    }
    next = Math.min(next, verdict.next);
    if (JSON.stringify(queue) !== before) changed.push(queue);
  }
  await saveQueues(change, fleet, changed);
  if (newMinute) await judgeBacklogs(change, fleet, queues, alerts);

  const round = { change, fleet, alerts, outages, queues: new Map(queues.map((queue) => [queue.name, queue])) };
  if (await judgeSeries(round, newMinute)) next = now;
  if (fleet.settings.anomalies?.method === 'off') {
    for (const alert of alerts.list()) for (const metric of METRICS) alerts.clear(alert, metric, 'Switched off');
  }
  next = Math.min(next, alerts.followUp());
  await alerts.save();
  if (queues.length + workers.length > 0) watchAt(change, fleet, next);
}
