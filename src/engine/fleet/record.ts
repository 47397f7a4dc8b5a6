// The hot path: everything that arrived for one commit is folded in memory, with a few reads and writes for the lot.

import { SECOND } from '../../contract/duration.ts';
import { groupBy } from '../../contract/grouped.ts';
import type { Change, Engine } from '../kernel.ts';
import { type Fleet, fleetsNamed, fleetWithId, saveQueues, saveWorkers } from './fleets.ts';
import type { DumpReport, LineageReport, Report, RunReport } from './reports.ts';
import { Roster } from './roster.ts';
import { markOf, Seen } from './seen.ts';
import { SeriesWrites } from './series-writes.ts';
import { HISTORY } from './tables.ts';
import { watchAt } from './watch.ts';

export interface Receipt {
  /** Task events that had been counted before. */
  duplicates: number;
  /** The ids of thread dumps that the reporting worker is to send. */
  dumps: string[];
}

interface Delivery {
  fleet: string;
  reports: Report[];
  /** Its sender reads the reply for commands. */
  obeys: boolean;
}

/** Once this resolves, the reports are on disk. */
export async function record(engine: Engine, integration: string, reports: Report[], obeys: boolean): Promise<Receipt> {
  const [fleet] = fleetsNamed((await engine.view()).config, integration);
  return engine.batch(
    recordAll,
    { fleet: fleet?.id ?? '', reports, obeys },
    { lane: fleet?.id, weight: reports.length },
  );
}

async function recordAll(change: Change, deliveries: Delivery[]): Promise<Receipt[]> {
  const seen = await Seen.open(change);
  const answered = deliveries.map((delivery) => ({ ...delivery, receipt: { duplicates: 0, dumps: [] } }));
  for (const [id, own] of groupBy(answered, ({ fleet }) => fleet)) {
    const fleet = fleetWithId(change.config, id);
    if (fleet) await recordFleet(change, fleet, own, seen);
  }
  await seen.save(change);
  return answered.map(({ receipt }) => receipt);
}

/** Ids are often used again, but seldom with the same attempt, outcome and duration. */
function isNew(seen: Seen, run: RunReport, jobMark: number, now: number): boolean {
  if (run.id === null) return true;
  const runMark = markOf(run.id, jobMark);
  const firstFailure = run.repeated !== undefined && seen.add(markOf('failure', runMark), now);
  if (run.repeated === 'echo') return firstFailure;
  return seen.add(markOf(`${run.status}${run.attempt} ${run.duration}`, runMark), now);
}

/** A time far from ours is a wrong clock, so the arrival stands in for it. */
function timeOf(stated: number | null, now: number): number {
  return stated !== null && stated < now && stated > now - HISTORY ? stated : now;
}

async function recordFleet(
  change: Change,
  fleet: Fleet,
  deliveries: (Delivery & { receipt: Receipt })[],
  seen: Seen,
): Promise<void> {
  const { now } = change;
  const all = deliveries.flatMap(({ reports }) => reports);
  const roster = await Roster.open(change, fleet, all);
  const series = new SeriesWrites(change, fleet);
  for (const { reports, obeys, receipt } of deliveries) {
    for (const report of reports) {
      if (report.type === 'run') {
        const job = series.job(roster.queueName(report.queue), report.job);
        const counts = isNew(seen, report, job.mark, now);
        roster.run(report, counts);
        if (counts) job.arrivals.push({ at: timeOf(report.stated, now), report });
        else receipt.duplicates++;
      } else if (report.type === 'heartbeat') {
        roster.heartbeat(report);
        if (obeys) receipt.dumps.push(...roster.dumpsToAsk(report.worker.key));
      } else if (report.type === 'snapshot') {
        for (const { queue, current } of roster.snapshot(report)) {
          series.depth(queue, timeOf(report.stated, now));
          if (current) series.depth(queue, now);
        }
      }
    }
  }
  const dumps = all.filter((report) => report.type === 'dump').filter((dump) => roster.dumped(dump.worker));
  await saveDumps(change, fleet, dumps);
  await saveLineage(
    change,
    fleet,
    all.filter((report) => report.type === 'lineage'),
  );
  await saveWorkers(change, fleet, [...roster.workers.values()]);
  await saveQueues(change, fleet, [...roster.queues.values()]);
  const backfilled = await series.save();
  // On the second, so that a stream of news brings one look a second and never puts it off.
  if (roster.news || backfilled) watchAt(change, fleet, Math.ceil(now / SECOND) * SECOND);
}

function saveDumps(change: Change, { id }: Fleet, dumps: DumpReport[]): Promise<void> {
  const rows = new Map(
    dumps.map(({ worker, text }) => [worker, { integration: id, key: worker, at: change.now, text }]),
  );
  return change.put('fleet_dumps', [...rows.values()], ['integration', 'key']);
}

function saveLineage(change: Change, { id }: Fleet, families: LineageReport[]): Promise<void> {
  const rows = new Map(
    families.flatMap(({ parent, chain, children }) =>
      children.map((run) => [run, { integration: id, run, at: change.now, parent, chain }] as const),
    ),
  );
  return change.put('fleet_lineage', [...rows.values()], ['integration', 'run']);
}
