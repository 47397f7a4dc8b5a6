import { resumedAt } from '../downtime.ts';
import type { Change } from '../kernel.ts';
import { type Fleet, loadQueues, loadWorkers } from './fleets.ts';
import { newQueue, type QueueState, runEnded, takeSnapshot } from './queue.ts';
import type { HeartbeatReport, QueueReport, Report, RunReport, SnapshotReport, WorkerReport } from './reports.ts';
import { OTHER } from './tables.ts';
import { heartbeat, intervalOf, newWorker, queuesOf, signOfLife, type WorkerState } from './worker.ts';

const MOST_QUEUES = 500;

/** The workers and queues that a commit's reports name. */
export class Roster {
  /** Something has changed that may raise or end an alert before the next routine look. */
  news = false;

  private constructor(
    private readonly change: Change,
    readonly workers: Map<string, WorkerState>,
    readonly queues: Map<string, QueueState>,
  ) {}

  static async open(change: Change, fleet: Fleet, reports: Report[]): Promise<Roster> {
    const [keys, names] = [new Set<string>(), new Set<string>()];
    for (const report of reports) {
      if (report.type === 'lineage') continue;
      if (report.worker) keys.add(report.type === 'dump' ? report.worker : report.worker.key);
      if (report.type === 'run') names.add(report.queue);
      else if (report.type === 'snapshot') for (const { name } of report.queues) names.add(name);
      else if (report.type === 'heartbeat') for (const name of report.worker.queues) names.add(name);
    }
    const workers = await loadWorkers(change, fleet, [...keys]);
    const queues = await loadQueues(change, fleet, [...names]);
    const roster = new Roster(
      change,
      new Map(workers.map((worker) => [worker.key, worker])),
      new Map(queues.map((queue) => [queue.name, queue])),
    );
    await roster.admit(
      fleet,
      [...names].filter((name) => !roster.queues.has(name)),
    );
    for (const queue of roster.queues.values()) queue.lastSeen = change.now;
    return roster;
  }

  private async admit(fleet: Fleet, names: string[]): Promise<void> {
    if (names.length === 0) return;
    const known = await this.change.db
      .selectFrom('fleet_queues')
      .select('name')
      .where('integration', '=', fleet.id)
      .execute();
    for (const name of names.slice(0, Math.max(0, MOST_QUEUES - known.length))) {
      this.queues.set(name, newQueue(name, this.change.now));
      this.news = true;
    }
  }

  /** Past the limit, jobs of further queues are counted together. */
  queueName(name: string): string {
    return this.queues.has(name) ? name : OTHER;
  }

  private workerOf(report: WorkerReport): WorkerState {
    const { now } = this.change;
    const known = this.workers.get(report.key);
    if (known?.lastSeen === now) return known;
    const worker = known ?? newWorker(report, now);
    this.workers.set(report.key, worker);
    this.news ||= !known || now - known.lastSeen > 3 * intervalOf(known);
    return worker;
  }

  run(report: RunReport, counts: boolean): void {
    const { now } = this.change;
    if (report.worker) signOfLife(this.workerOf(report.worker), report.worker, now, [report.queue]);
    const queue = this.queues.get(report.queue);
    if (!queue || !counts || report.status === 'started' || report.status === 'stalled') return;
    runEnded(queue, report.duration ?? 0, now);
    this.news ||= queue.troubled;
  }

  heartbeat(report: HeartbeatReport): void {
    const worker = this.workerOf(report.worker);
    const standing = (): string => `${queuesOf(worker)} ${!worker.shutdown} ${worker.regular}`;
    const [before, interval] = [standing(), intervalOf(worker)];
    heartbeat(worker, report, this.change.now, resumedAt(this.change));
    this.news ||= standing() !== before || intervalOf(worker) < 0.9 * interval;
  }

  /** Each is given once. */
  dumpsToAsk(key: string): string[] {
    const dump = this.workers.get(key)?.dump;
    if (!dump || dump.sent) return [];
    dump.sent = true;
    return [dump.id];
  }

  /** Gives the queues that it reports on, and for each whether this is now the latest word. */
  snapshot({ worker, queues, stated }: SnapshotReport): { queue: QueueReport; current: boolean }[] {
    const { now } = this.change;
    if (worker && (!worker.known || this.workers.has(worker.key))) {
      const sender = this.workerOf(worker);
      // It may report on queues that it does not consume, so this is only for want of a list.
      signOfLife(sender, worker, now, sender.queues.length > 0 ? [] : queues.map(({ name }) => name));
      sender.regular = true;
    }
    return queues.flatMap((report) => {
      const queue = this.queues.get(report.name);
      if (!queue) return [];
      const wasEmpty = queue.waitingSince === null;
      const current = takeSnapshot(queue, report, stated, now);
      const stuck = queue.waitingSince !== null && queue.progressAt < now;
      this.news ||= queue.troubled || (stuck && (wasEmpty ? queue.deserted : !queue.deserted));
      return [{ queue: report, current }];
    });
  }

  /** False for a worker that nobody knows. */
  dumped(key: string): boolean {
    const worker = this.workers.get(key);
    if (worker) worker.dump = undefined;
    return worker !== undefined;
  }
}
