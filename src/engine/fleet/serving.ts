// Which of the processes that report count as a queue's workers.
import { groupBy } from '../../contract/grouped.ts';
import { intervalOf, queuesOf, type WorkerState } from './worker.ts';

/**
 * A Celery worker announces itself with a heartbeat. Its pool's processes send the task events under keys of their own,
 * and every program that imports the app, such as the web server, sends snapshots.
 */
function partOf({ framework, beats, regular, queues, pid }: WorkerState): 'worker' | 'pool' | 'onlooker' {
  if (framework !== 'celery' || beats.length > 0 || queues.length > 0) return 'worker';
  if (pid === null && regular) return 'onlooker';
  return regular ? 'worker' : 'pool';
}

const hostOf = ({ hostname, key }: WorkerState): string => hostname ?? key.replace(/:\d+$/, '');

/** Until when it may have been at work, since one that reports by the clock is silent in between. */
const heardUntil = (worker: WorkerState): number =>
  worker.lastSeen + (partOf(worker) === 'pool' ? 0 : 2 * intervalOf(worker));

/** A pool that works on with no worker in sight has one that sends no snapshots, or whose heartbeat was lost. */
function workersOnHost(processes: WorkerState[]): WorkerState[] {
  const parts = groupBy(processes, partOf);
  const workers = parts.get('worker') ?? [];
  const accountedFor = workers.reduce((last, worker) => Math.max(last, heardUntil(worker)), 0);
  const orphans = (parts.get('pool') ?? []).filter(({ lastSeen }) => lastSeen > accountedFor);
  if (orphans.length === 0) return workers;
  const unheard = Math.max(1, workers.filter(({ regular, shutdown }) => !regular && !shutdown).length);
  const standIns = [...orphans, ...(parts.get('onlooker') ?? [])].sort((a, b) => heardUntil(b) - heardUntil(a));
  return [...workers, ...standIns.slice(0, unheard)];
}

export function byQueue(processes: readonly WorkerState[]): Map<string, WorkerState[]> {
  const claims = processes.flatMap((worker) => queuesOf(worker).map((queue) => ({ queue, worker })));
  return new Map(
    [...groupBy(claims, ({ queue }) => queue)].flatMap(([queue, own]) => {
      const hosts = groupBy(
        own.map(({ worker }) => worker),
        hostOf,
      );
      const workers = [...hosts.values()].flatMap(workersOnHost);
      return workers.length > 0 ? [[queue, workers] as const] : [];
    }),
  );
}
