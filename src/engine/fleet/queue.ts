// One queue: what is known of it, and the rules that find it short of workers, stalled or falling behind.
import { formatDuration, HOUR, MINUTE, millis, SECOND } from '../../contract/duration.ts';
import type { Condition, FleetSettings } from '../../contract/fleet/index.ts';
import { formatAmount } from '../../contract/fleet/words.ts';
import { counted } from '../../contract/text.ts';
import type { Outage } from '../downtime.ts';
import type { QueueReport } from './reports.ts';
import { HISTORY } from './tables.ts';
import { afterListening, intervalOf, isSuppressed, offlineAt, type WorkerState } from './worker.ts';

const STALL_AFTER = 10 * MINUTE;
/** How long a queue that no worker has claimed may wait for one. */
const FIRST_WORKER_WITHIN = 90 * SECOND;
/** A worker that shuts down holds its place for its successor at least this long. */
const HANDOVER = MINUTE;
const SNAPSHOT_LASTS = 3 * MINUTE;
const SNAPSHOT_GAP = { longest: HOUR, halfLife: 2 * MINUTE };
const LEAST_BACKLOG_GROWTH = 100;

export interface QueueState {
  name: string;
  firstSeen: number;
  lastSeen: number;
  snapshot: (Omit<QueueReport, 'name'> & { at: number; stated: number | null }) | null;
  /** The longest recent gap between snapshots, once there have been two. */
  snapshotEvery?: number;
  /** Since when every snapshot has shown jobs waiting. */
  waitingSince: number | null;
  /** When a job last ended, or the depth last fell. */
  progressAt: number;
  longestRun: { ms: number; at: number };
  /** Whether it had no live worker at the last look, and when one last came back. */
  deserted: boolean;
  staffedAt: number;
  /** Whether it was stalled or short of workers at the last look, and when it last was. */
  troubled: boolean;
  troubledAt: number;
}

/** Something wrong, worded for the person who is paged. */
export interface Trouble {
  condition: Condition;
  severity: 'warning' | 'critical';
  title: string;
  message: string;
  worker?: string;
}

export function newQueue(name: string, now: number): QueueState {
  const calm = { deserted: false, staffedAt: 0, troubled: false, troubledAt: 0 };
  const unknown = { snapshot: null, waitingSince: null, progressAt: 0, longestRun: { ms: 0, at: 0 } };
  return { name, firstSeen: now, lastSeen: now, ...unknown, ...calm };
}

export function runEnded(queue: QueueState, duration: number, now: number): void {
  queue.progressAt = now;
  if (duration > queue.longestRun.ms || now - queue.longestRun.at > HISTORY)
    queue.longestRun = { ms: duration, at: now };
}

/** Many workers' snapshots may fall close together, so a long gap fades with time and not with their number. */
function usualGap(known: number, gap: number): number {
  return Math.round(Math.max(Math.min(gap, SNAPSHOT_GAP.longest), known * 0.5 ** (gap / SNAPSHOT_GAP.halfLife)));
}

/** False for a snapshot that was overtaken by a newer one. */
export function takeSnapshot(queue: QueueState, report: QueueReport, stated: number | null, now: number): boolean {
  const before = queue.snapshot;
  if (before && stated !== null && stated < (before.stated ?? stated) && now - before.at < SNAPSHOT_LASTS) return false;
  const { depth, active, failed, throughput } = report;
  if (depth < (before?.depth ?? 0) || throughput) queue.progressAt = now;
  if (before) queue.snapshotEvery = usualGap(queue.snapshotEvery ?? 0, now - before.at);
  queue.waitingSince = depth > 0 ? (queue.waitingSince ?? now) : null;
  queue.snapshot = { depth, active, failed, throughput, at: now, stated };
  return true;
}

export function minimumOf(settings: FleetSettings, queue: string): number | undefined {
  return settings.min_workers && Object.hasOwn(settings.min_workers, queue) ? settings.min_workers[queue] : undefined;
}

interface Scene {
  queue: QueueState;
  /** All that have served it in the last seven days. */
  workers: WorkerState[];
  settings: FleetSettings;
  outages: readonly Outage[];
  now: number;
}

interface Staffing {
  live: number;
  /** Live, or holding a place for a successor. */
  counted: number;
  /** Gone without a word, the latest first; not those that were gone before the rest were stopped on purpose. */
  vanished: WorkerState[];
}

/** Tells whether a moment has come, and remembers the first that has not, which is when to look again. */
class Timeline {
  next = Number.POSITIVE_INFINITY;

  constructor(private readonly now: number) {}

  past(moment: number): boolean {
    if (moment > this.now) this.next = Math.min(this.next, moment);
    return moment <= this.now;
  }
}

function staffingOf({ workers, settings, outages }: Scene, time: Timeline): Staffing {
  const live = new Set(workers.filter((worker) => !time.past(offlineAt(worker, outages))));
  const stopped = workers.filter((worker) => worker.shutdown).sort((a, b) => a.lastSeen - b.lastSeen);
  const leaving = stopped.filter(
    (worker) => !time.past(afterListening(worker.lastSeen, Math.max(HANDOVER, 3 * intervalOf(worker)), outages)),
  );
  let replaced = 0;
  for (const arrival of workers.filter((worker) => !worker.shutdown).sort((a, b) => a.firstSeen - b.firstSeen)) {
    if (arrival.firstSeen > (leaving[replaced]?.lastSeen ?? arrival.firstSeen)) replaced++;
  }
  const vanished = workers
    .filter((worker) => !live.has(worker) && !worker.shutdown && worker.regular)
    .filter((worker) => !isSuppressed(worker.key, settings.suppress_workers))
    .sort((a, b) => b.lastSeen - a.lastSeen);
  const lastOther = workers.reduce(
    (last, worker) =>
      worker.shutdown || isSuppressed(worker.key, settings.suppress_workers) ? Math.max(last, worker.lastSeen) : last,
    0,
  );
  const recent = vanished.filter((worker) => offlineAt(worker, outages) > lastOther);
  return { live: live.size, counted: live.size + leaving.length - replaced, vanished: recent };
}

function missingWorkers(scene: Scene, staffing: Staffing, time: Timeline): Trouble | undefined {
  const { queue, workers, settings, outages, now } = scene;
  const minimum = minimumOf(settings, queue.name);
  if (staffing.counted >= (minimum ?? 1)) return undefined;
  if (minimum === undefined && staffing.vanished.length === 0) return undefined;
  if (workers.length > 0 && workers.every(({ key }) => isSuppressed(key, settings.suppress_workers))) return undefined;
  // A fleet that is starting comes up one worker at a time.
  const startUp = workers.length ? 3 * Math.max(...workers.map(intervalOf)) : FIRST_WORKER_WITHIN;
  if (staffing.vanished.length === 0 && !time.past(afterListening(queue.firstSeen, startUp, outages))) return undefined;
  const silent = staffing.vanished
    .slice(0, 3)
    .map(({ key, lastSeen }) => `${key} for ${formatDuration(now - lastSeen)}`);
  return {
    condition: 'workers_missing',
    severity: 'critical',
    title: `Queue ${queue.name} ${staffing.live ? `has ${staffing.live} of ${minimum} workers` : 'has no workers'}`,
    message: `${counted(staffing.live, 'live worker')}; expected at least ${minimum ?? 1}.${
      silent.length ? ` Silent: ${silent.join(', ')}.` : ''
    }`,
    worker: staffing.vanished[0]?.key,
  };
}

/** From when work with no live worker means a stall. Some workers report little, and some are started on demand. */
function desertedAt({ queue, workers, settings, outages }: Scene, since: number, patience: number): number {
  const { snapshot, progressAt } = queue;
  const after = (from: number, wait: number): number => afterListening(from, wait, outages);
  const lastHeard = workers.reduce((last, worker) => Math.max(last, worker.lastSeen + 3 * intervalOf(worker)), 0);
  // Progress since then is the work of someone who does not report; so may a job in hand be.
  const gone = workers.some((worker) => worker.regular) && progressAt <= lastHeard;
  const onDemand = minimumOf(settings, queue.name) === 0;
  if (gone) return after(since, onDemand ? patience : 0);
  if (!snapshot || progressAt > snapshot.at + SNAPSHOT_LASTS) return Number.POSITIVE_INFINITY;
  if (snapshot.active) return after(Math.max(since, snapshot.at), Math.max(patience, SNAPSHOT_LASTS));
  return after(since, workers.length === 0 && progressAt === 0 && !onDemand ? FIRST_WORKER_WITHIN : patience);
}

const patienceOf = ({ stall_after }: FleetSettings): number => (stall_after ? millis(stall_after) : STALL_AFTER);

function stalled({ name }: QueueState, message: string): Trouble {
  return { condition: 'queue_stalled', severity: 'critical', title: `Queue ${name} stalled`, message };
}

function stall(scene: Scene, staffing: Staffing, time: Timeline): Trouble | undefined {
  const { queue, settings, outages, now } = scene;
  const { snapshot, waitingSince, progressAt } = queue;
  if (!snapshot || !(snapshot.depth > 0 || (snapshot.active && staffing.vanished.length > 0))) return undefined;
  const since = Math.max(waitingSince ?? snapshot.at, progressAt, queue.staffedAt);
  const patience = patienceOf(settings);
  const work = snapshot.depth
    ? `${counted(snapshot.depth, 'job')} waiting`
    : `${counted(snapshot.active ?? 0, 'job')} begun`;
  if (staffing.counted === 0 && time.past(desertedAt(scene, since, patience))) {
    const age = now - snapshot.at > MINUTE ? ` as of ${formatDuration(now - snapshot.at)} ago` : '';
    return stalled(queue, `${work}${age} and no live worker; expected at least one.`);
  }
  // With workers about, only a fresh snapshot proves it, and long jobs get their time.
  const allowed = snapshot.active && !settings.stall_after ? Math.max(patience, 2 * queue.longestRun.ms) : patience;
  if (snapshot.depth === 0 || snapshot.at < afterListening(since, allowed, outages)) return undefined;
  const idle = `none has ended for ${formatDuration(now - since)} with ${counted(staffing.live, 'live worker')}`;
  return stalled(queue, `${work}, and ${idle}; expected one within ${formatDuration(allowed)}.`);
}

/** Workers that have lost their broker go on beating, but can neither read the depth nor finish a job. */
function cutOff({ queue, workers, settings, outages, now }: Scene, time: Timeline): Trouble | undefined {
  const { snapshot, snapshotEvery, progressAt, staffedAt } = queue;
  if (!snapshot || snapshotEvery === undefined) return undefined;
  const wait = Math.max(patienceOf(settings), 3 * snapshotEvery);
  // Jobs that went on ending show that only the snapshots have stopped.
  if (progressAt > snapshot.at + wait) return undefined;
  const beating = workers.filter((worker) => worker.regular && now < offlineAt(worker, outages));
  const since = Math.max(snapshot.at, progressAt, staffedAt);
  if (beating.length === 0 || !time.past(afterListening(since, wait, outages))) return undefined;
  const silence = `no depth has been reported and no job has ended for ${formatDuration(now - since)}`;
  return stalled(
    queue,
    `${counted(beating.length, 'live worker')}, but ${silence}; check that the broker can be reached. ${counted(snapshot.depth, 'job')} last waited.`,
  );
}

/** Judges a queue by its workers and last snapshot, notes the outcome in it, and says when that may next change. */
export function judgeQueue(scene: Scene): { troubles: Trouble[]; next: number } {
  const { queue, now } = scene;
  const time = new Timeline(now);
  const staffing = staffingOf(scene, time);
  if (queue.deserted && staffing.live > 0) queue.staffedAt = now;
  queue.deserted = staffing.live === 0;
  const stoppage = stall(scene, staffing, time) ?? cutOff(scene, time);
  const troubles = [missingWorkers(scene, staffing, time), stoppage].filter((found) => !!found);
  if (queue.troubled || troubles.length > 0) queue.troubledAt = now;
  queue.troubled = troubles.length > 0;
  return { troubles, next: time.next };
}

/**
 * `depths` are those of 15, 10 and 5 minutes ago and now; `done` is the jobs ended meanwhile. A batch that is
 * queued at once and then worked off is no backlog: that has to grow throughout, and by half of what was done.
 */
export function backlog(
  name: string,
  depths: (number | undefined)[],
  done: number,
  open: boolean,
): Trouble | undefined {
  const [first, second, third, last] = depths;
  if (last === undefined || last === 0) return undefined;
  const steady = first !== undefined && second !== undefined && third !== undefined && first < second && second < third;
  const growing = steady && third < last && last - first >= Math.max(LEAST_BACKLOG_GROWTH, done / 2);
  if (!growing && !(open && last >= (third ?? last))) return undefined;
  const change = `from ${formatAmount(first ?? 0)} to ${formatAmount(last)}`;
  return {
    condition: 'backlog_growing',
    severity: 'warning',
    title: `Queue ${name} is falling behind`,
    message: `Its depth went ${change} in 15m while ${counted(done, 'job')} ended; expected it to hold or fall.`,
  };
}
