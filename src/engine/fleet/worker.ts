// One worker process: what it has said, and when its silence starts to mean something.

import { HOUR, MINUTE, SECOND } from '../../contract/duration.ts';
import type { Worker } from '../../contract/fleet/index.ts';
import type { Outage } from '../downtime.ts';
import type { HeartbeatReport, WorkerReport } from './reports.ts';
import { HISTORY } from './tables.ts';

const DEFAULT_INTERVAL = 30 * SECOND;
/** These SDKs report once a minute, whatever their documentation says. */
const MINUTELY = new Set(['bullmq', 'rq', 'sidekiq', 'celery']);
const GAPS = { kept: 5, shortest: SECOND / 5, longest: HOUR };
/** An SDK flushes its last events after it has said goodbye. */
const LAST_WORDS = 2 * MINUTE;
const MOST_QUEUES = 100;

export interface WorkerState extends WorkerReport {
  firstSeen: number;
  lastSeen: number;
  /** Queues that it has not listed lately but is known to serve, and until when that holds. */
  serves: [string, number][];
  /** Its latest heartbeat for each list of queues: one BullMQ process beats once for every queue. */
  beats: { queues: string; at: number; stated: number | null }[];
  gaps: number[];
  /** It reports even when idle, so its silence means that it is gone. */
  regular: boolean;
  shutdown: { stated: number | null } | null;
  /** A thread dump that someone has asked for. */
  dump?: { id: string; sent: boolean };
}

export function newWorker(report: WorkerReport, now: number): WorkerState {
  const { key, hostname, pid, concurrency, queues, framework } = report;
  const told = { key, hostname, pid, concurrency, queues, framework };
  return { ...told, firstSeen: now, lastSeen: now, serves: [], beats: [], gaps: [], regular: false, shutdown: null };
}

/** The second longest recent gap: one outage does not stretch it, and a burst of early beats does not shrink it. */
export function intervalOf({ gaps, framework }: WorkerState): number {
  const longest = gaps.toSorted((a, b) => b - a);
  return longest[gaps.length > 2 ? 1 : 0] ?? (MINUTELY.has(framework ?? '') ? MINUTE : DEFAULT_INTERVAL);
}

export function queuesOf({ queues, serves, lastSeen }: WorkerState): string[] {
  return [...new Set([...queues, ...serves.filter(([, until]) => until >= lastSeen).map(([queue]) => queue)])];
}

function serve(worker: WorkerState, queue: string, until: number): void {
  if (worker.queues.includes(queue)) return;
  const known = worker.serves.find(([name]) => name === queue);
  if (known) known[1] = Math.max(known[1], until);
  else worker.serves = [...worker.serves.slice(1 - MOST_QUEUES), [queue, until]];
}

/** A task event or a snapshot, which shows it to serve `queues`. */
export function signOfLife(worker: WorkerState, report: WorkerReport, now: number, queues: string[]): void {
  const restarted = report.pid !== null && worker.pid !== null && report.pid !== worker.pid;
  if (worker.shutdown && !restarted && now - worker.lastSeen < LAST_WORDS) return;
  worker.shutdown = null;
  worker.lastSeen = now;
  worker.hostname ??= report.hostname;
  worker.pid = report.pid ?? worker.pid;
  worker.concurrency ??= report.concurrency;
  for (const queue of queues) serve(worker, queue, now + HISTORY);
}

/** `resumedAt` is the end of the daemon's last outage: a gap across that says nothing of the worker. */
export function heartbeat(worker: WorkerState, beat: HeartbeatReport, now: number, resumedAt: number): void {
  const { worker: report, stated } = beat;
  const restarted = report.pid !== null && worker.pid !== null && report.pid !== worker.pid;
  if (!restarted && !beat.shutdown && stated !== null && stated < (worker.shutdown?.stated ?? stated)) return;
  if (restarted || worker.shutdown) worker.beats = [];
  const queues = report.queues.join('\n');
  const before = worker.beats.find((earlier) => earlier.queues === queues);
  if (before && !beat.shutdown) {
    const statedGap = stated !== null && before.stated !== null ? stated - before.stated : 0;
    // Beats that waited in a batch arrive together, so the sender's own clock is the better measure.
    const gap = statedGap || now - before.at;
    if (gap >= GAPS.shortest && gap <= GAPS.longest && before.at >= resumedAt) {
      worker.gaps = [...worker.gaps, gap].slice(-GAPS.kept);
    }
  }
  const late = stated !== null && stated < (before?.stated ?? stated) && now - (before?.at ?? 0) < LAST_WORDS;
  if (!late) {
    const others = worker.beats.filter((earlier) => earlier !== before).slice(1 - MOST_QUEUES);
    worker.beats = [...others, { queues, at: now, stated }];
  }
  // Celery beats only as it starts and stops.
  worker.regular ||= report.framework !== 'celery' || worker.gaps.length > 0;
  worker.shutdown = beat.shutdown ? { stated } : null;
  worker.lastSeen = now;
  worker.hostname = report.hostname ?? worker.hostname;
  worker.pid = report.pid ?? worker.pid;
  worker.concurrency = report.concurrency ?? worker.concurrency;
  worker.framework = report.framework ?? worker.framework;
  const listed = worker.queues;
  if (report.queues.length === 0 || queues === listed.join('\n')) return;
  worker.queues = report.queues;
  if (report.framework !== 'bullmq' || restarted) worker.serves = [];
  else for (const queue of listed) serve(worker, queue, now + 3 * intervalOf(worker));
}

/** When tocsin will have been listening for `span` since `from`. */
export function afterListening(from: number, span: number, outages: readonly Outage[]): number {
  let end = from + span;
  for (const { from_at, to_at } of outages) if (to_at > from && from_at < end) end += to_at - Math.max(from, from_at);
  return end;
}

/** The first moment at which it counts as offline. */
export function offlineAt(worker: WorkerState, outages: readonly Outage[]): number {
  if (worker.shutdown) return worker.lastSeen;
  const interval = intervalOf(worker);
  const due = afterListening(worker.lastSeen, 3 * interval, outages) + 1;
  // SDKs back off while tocsin is away, so one that was alive until then gets time to come back.
  const resumed = outages.at(-1)?.to_at ?? 0;
  return due > resumed && resumed > worker.lastSeen ? Math.max(due, resumed + 2 * interval) : due;
}

export function statusOf(worker: WorkerState, now: number, outages: readonly Outage[]): Worker['status'] {
  if (now >= offlineAt(worker, outages)) return 'offline';
  return now > afterListening(worker.lastSeen, 2 * intervalOf(worker), outages) ? 'degraded' : 'online';
}

/** `*` stands for any text and `?` for one character. Takes time in proportion to the two lengths, at worst. */
function fits(pattern: string, key: string): boolean {
  let [inPattern, inKey, star, resume] = [0, 0, -1, 0];
  while (inKey < key.length) {
    if (pattern[inPattern] === '*') [star, resume] = [inPattern++, inKey];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === key[inKey])
      [inPattern, inKey] = [inPattern + 1, inKey + 1];
    else if (star >= 0) [inPattern, inKey] = [star + 1, ++resume];
    else return false;
  }
  return /^\**$/.test(pattern.slice(inPattern));
}

export function isSuppressed(key: string, patterns: readonly string[] = []): boolean {
  return patterns.some((pattern) => fits(pattern, key));
}
