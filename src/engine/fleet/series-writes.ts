import { MINUTE, SECOND } from '../../contract/duration.ts';
import type { Change } from '../kernel.ts';
import type { Fleet } from './fleets.ts';
import type { QueueReport } from './reports.ts';
import { addRun, emptyRollup, mergeInto, type Rollup } from './rollups.ts';
import { type Arrival, withErrors, withRuns } from './samples.ts';
import { markOf } from './seen.ts';
import { floorTo, OTHER, type SeriesRow, STEP, seriesOf } from './tables.ts';

const MOST_JOBS = 2000;
/** For this long after a series first appears, events from its past teach its baseline afresh. */
const BACKFILL_WITHIN = 10 * MINUTE;

/** Rewriting its recent runs is most of what a busy job costs, and they are only a sample. */
const BUSY = { runsThisMinute: 1000, sampledEvery: SECOND };

type Known = Map<string, Pick<SeriesRow, 'created_at' | 'seen_at'>>;

interface Pending {
  series: string;
  queue: string;
  job: string | null;
  /** Where the marks of its runs start from. */
  mark: number;
  arrivals: Arrival[];
  minutes: Map<number, Rollup>;
}

function minuteOf({ minutes }: Pending, at: number): Rollup {
  const start = floorTo(at, MINUTE);
  let rollup = minutes.get(start);
  if (!rollup) {
    rollup = emptyRollup();
    minutes.set(start, rollup);
  }
  return rollup;
}

/** A commit's additions to the roll-ups and samples of one fleet. */
export class SeriesWrites {
  private readonly byQueue = new Map<string, Map<string | null, Pending>>();

  constructor(
    private readonly change: Change,
    private readonly fleet: Fleet,
  ) {}

  job(queue: string, job: string | null): Pending {
    const known = this.byQueue.get(queue)?.get(job);
    if (known) return known;
    const series = seriesOf(this.fleet.id, queue, job);
    const pending = { series, queue, job, mark: markOf(series), arrivals: [], minutes: new Map() };
    this.byQueue.set(queue, (this.byQueue.get(queue) ?? new Map()).set(job, pending));
    return pending;
  }

  depth({ name, depth, throughput }: QueueReport, at: number): void {
    Object.assign(minuteOf(this.job(name, null), at), { depth, throughput: throughput ?? undefined });
  }

  private pending(): Pending[] {
    const all = [...this.byQueue.values()].flatMap((jobs) => [...jobs.values()]);
    return all.filter(({ arrivals, minutes }) => arrivals.length > 0 || minutes.size > 0);
  }

  private async load(): Promise<Known> {
    const ids = this.pending().map(({ series }) => series);
    const rows = await this.change.db
      .selectFrom('fleet_series')
      .select(['series', 'created_at', 'seen_at'])
      .where('series', 'in', ids)
      .execute();
    return new Map(rows.map((row) => [row.series, row]));
  }

  /** Job names that hold an id would otherwise fill the store. True when some were folded into one. */
  private async foldExcess(known: Known): Promise<boolean> {
    const fresh = this.pending().filter(({ series, job }) => job !== null && job !== OTHER && !known.has(series));
    if (fresh.length === 0) return false;
    const { jobs } = await this.change.db
      .selectFrom('fleet_series')
      .select((row) => row.fn.count<number>('job').as('jobs'))
      .where('integration', '=', this.fleet.id)
      .executeTakeFirstOrThrow();
    const excess = fresh.slice(Math.max(0, MOST_JOBS - Number(jobs)));
    for (const { queue, arrivals } of excess) {
      for (const arrival of arrivals.splice(0)) this.job(queue, OTHER).arrivals.push(arrival);
    }
    return excess.length > 0;
  }

  /** True when a baseline has a past to learn from. */
  async save(): Promise<boolean> {
    const { change } = this;
    const { now } = change;
    if (this.pending().length === 0) return false;
    let known = await this.load();
    if (await this.foldExcess(known)) known = await this.load();
    const pending = this.pending();
    const integration = this.fleet.id;
    for (const each of pending) for (const { at, report } of each.arrivals) addRun(minuteOf(each, at), report);
    const busy = await this.saveMinutes(pending);
    const isFresh = (series: string): boolean => now - (known.get(series)?.seen_at ?? 0) < BUSY.sampledEvery;
    await this.saveRuns(
      pending.filter(({ series }) => !(busy.has(series) && isFresh(series))),
      known,
    );
    await this.saveErrors(pending.filter(({ arrivals }) => arrivals.some(({ report }) => report.error)));

    const unlearned = pending.filter(({ series, minutes }) => {
      const created = known.get(series)?.created_at;
      if (created === undefined) return true;
      return now - created < BACKFILL_WITHIN && [...minutes.keys()].some((at) => at < created - STEP);
    });
    const baselines = unlearned.map(({ series }) => ({ series, integration, next_at: 0, limits: '{}', data: null }));
    await change.put('fleet_baselines', baselines, ['series']);
    return baselines.length > 0;
  }

  private async saveRuns(pending: Pending[], known: Known): Promise<void> {
    if (pending.length === 0) return;
    const { db, now } = this.change;
    const ids = pending.map(({ series }) => series);
    const stored = await db.selectFrom('fleet_series').select(['series', 'runs']).where('series', 'in', ids).execute();
    const before = new Map(stored.map(({ series, runs }) => [series, runs]));
    const rows = pending.map(({ series, queue, job, arrivals }) => {
      const runs = JSON.stringify(withRuns(JSON.parse(before.get(series) ?? '[]'), arrivals));
      const created_at = known.get(series)?.created_at ?? now;
      return { series, integration: this.fleet.id, queue, job, created_at, seen_at: now, runs };
    });
    await this.change.put('fleet_series', rows, ['series']);
  }

  /** Gives the series that are busy. */
  private async saveMinutes(pending: Pending[]): Promise<Set<string>> {
    const busy = new Set<string>();
    const stored = await this.change.db
      .selectFrom('fleet_minutes')
      .select(['series', 'at', 'data'])
      .where(
        'series',
        'in',
        pending.map(({ series }) => series),
      )
      .where('at', 'in', [...new Set(pending.flatMap(({ minutes }) => [...minutes.keys()]))])
      .execute();
    const before = new Map(stored.map(({ series, at, data }) => [`${at} ${series}`, data]));
    const rows = pending.flatMap(({ series, minutes }) =>
      [...minutes].map(([at, added]) => {
        const earlier = before.get(`${at} ${series}`);
        const total = earlier ? mergeInto(JSON.parse(earlier), added) : added;
        if (total.runs > BUSY.runsThisMinute) busy.add(series);
        return { series, at, integration: this.fleet.id, data: JSON.stringify(total) };
      }),
    );
    await this.change.put('fleet_minutes', rows, ['series', 'at']);
    return busy;
  }

  private async saveErrors(failing: Pending[]): Promise<void> {
    if (failing.length === 0) return;
    const ids = failing.map(({ series }) => series);
    const stored = await this.change.db.selectFrom('fleet_errors').selectAll().where('series', 'in', ids).execute();
    const before = new Map(stored.map(({ series, data }) => [series, data]));
    const rows = failing.map(({ series, arrivals }) => ({
      series,
      data: JSON.stringify(withErrors(JSON.parse(before.get(series) ?? '[]'), arrivals)),
    }));
    await this.change.put('fleet_errors', rows, ['series']);
  }
}
