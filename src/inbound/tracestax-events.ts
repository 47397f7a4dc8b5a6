// Reads TraceStax's events, as documented and as its SDKs really send them. No schema: this is the hot path.

import { RUN_STATUSES, type RunStatus } from '../contract/fleet/index.ts';
import { plainLine, plainText, shorten } from '../contract/text.ts';
import type { QueueReport, Report, RunReport, SnapshotReport, WorkerReport } from '../engine/fleet/reports.ts';
import { listOf } from './details.ts';
import { type Fields, fieldsOf, isFields } from './payload.ts';

export const EVENT_BYTES = 64 * 1024;
const LONGEST = { name: 200, message: 1000, stack: 8000, dump: 1024 * 1024 };
const MOST = { workerQueues: 100, snapshotQueues: 500, children: 1000 };
const CLEAN_NAME = /^[!-~]{1,200}$/;

export type EventKind = 'task_event' | 'heartbeat' | 'snapshot' | 'lineage' | 'dump';

/** Why an event was left out. */
export interface Fault {
  fault: string;
  tooLarge?: true;
}

function nameOf(value: unknown): string | null {
  if (typeof value !== 'string') return typeof value === 'number' ? String(value) : null;
  if (CLEAN_NAME.test(value)) return value;
  return shorten(plainLine(value.slice(0, 4 * LONGEST.name)).toWellFormed(), LONGEST.name) || null;
}

function amountOf(value: unknown): number | null {
  const amount = typeof value === 'string' && value.trim() ? Number(value) : value;
  return typeof amount === 'number' && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : null;
}

function timeOf(value: unknown): number | null {
  if (typeof value === 'number') return Math.round(value < 1e11 ? value * 1000 : value);
  if (typeof value !== 'string' || value.length > 40) return null;
  // Python's utcnow() writes no offset.
  return Date.parse(/(Z|UTC|[+-]\d\d:?\d\d)$/i.test(value) ? value : `${value}Z`) || null;
}

/** Both ends are kept: JavaScript puts the cause first, and Python last. */
function trimmed(value: unknown, length: number): string | null {
  const text = Array.isArray(value) ? value.filter((line) => typeof line === 'string').join('\n') : value;
  if (typeof text !== 'string' || text === '') return null;
  if (text.length <= length) return plainText(text);
  const ends = `${text.slice(0, length / 2)}\n… ${text.length - length} characters cut …\n${text.slice(-length / 2)}`;
  return plainText(ends).toWellFormed();
}

function workerOf(event: Fields): WorkerReport | null {
  const worker = fieldsOf(event.worker);
  const [hostname, pid] = [nameOf(worker.hostname), amountOf(worker.pid)];
  const key = nameOf(worker.key) ?? (hostname && pid !== null ? nameOf(`${hostname}:${pid}`) : null);
  if (key === null) return null;
  const queues = listOf(worker.queues)
    .slice(0, MOST.workerQueues)
    .map(nameOf)
    .filter((queue) => queue !== null);
  return { key, hostname, pid, concurrency: amountOf(worker.concurrency), queues, framework: nameOf(event.framework) };
}

function errorOf(value: unknown): RunReport['error'] {
  if (!value) return null;
  const error: Fields = typeof value === 'string' ? { message: value } : fieldsOf(value);
  const [message, stack] = [trimmed(error.message, LONGEST.message), trimmed(error.stack_trace, LONGEST.stack)];
  const type = nameOf(error.type);
  return type || message || stack ? { type: type ?? 'Error', message: message ?? '', stack } : null;
}

function readRun(event: Fields): Report | Fault {
  const [task, metrics] = [fieldsOf(event.task), fieldsOf(event.metrics)];
  const job = nameOf(task.name);
  if (job === null) return { fault: 'task.name is missing' };
  if (!RUN_STATUSES.includes(event.status as RunStatus))
    return { fault: `status must be one of ${RUN_STATUSES.join(', ')}` };
  const [duration, error] = [amountOf(metrics.duration_ms), errorOf(event.error)];
  const status = event.status === 'failed' && error?.type === 'TaskRevoked' ? 'revoked' : (event.status as RunStatus);
  const repeats = event.framework === 'celery' && (event.status === 'failed' || status === 'retried');
  return {
    type: 'run',
    stated: timeOf(event.timestamp),
    // Celery Beat announces a run with attempt 0; it is a scheduler, and consumes no queue.
    worker: status === 'started' && task.attempt === 0 && event.framework === 'celery' ? null : workerOf(event),
    queue: nameOf(task.queue) ?? 'default',
    job,
    id: nameOf(task.id),
    attempt: amountOf(task.attempt) ?? 1,
    status,
    duration,
    wait: amountOf(metrics.queued_ms),
    error,
    parent: nameOf(task.parent_id),
    chain: nameOf(task.chain_id),
    repeated: repeats ? (status === 'failed' && !duration && !error ? 'echo' : 'original') : undefined,
  };
}

function readHeartbeat(event: Fields): Report | Fault {
  const worker = workerOf(event);
  if (!worker) return { fault: 'worker.key is missing' };
  return { type: 'heartbeat', stated: timeOf(event.timestamp), worker, shutdown: event.shutdown === true };
}

function snapshotWorker(event: Fields): SnapshotReport['worker'] {
  const key = nameOf(event.worker_key);
  if (key === null) return null;
  const bare = { key, hostname: null, pid: null, concurrency: null, queues: [], framework: nameOf(event.framework) };
  // The Node SDK signs snapshots `node:PID`, and all else `unknown:PID`.
  return /^node:\d+$/.test(key) ? { ...bare, key: key.replace('node', 'unknown'), known: true } : bare;
}

function readSnapshot(event: Fields): Report | Fault {
  const flat = !Array.isArray(event.queues);
  const queues: QueueReport[] = [];
  for (const entry of (flat ? [event] : listOf(event.queues)).slice(0, MOST.snapshotQueues).map(fieldsOf)) {
    const [name, depth] = [nameOf(entry.name ?? entry.queue_name), amountOf(entry.depth)];
    if (name === null || depth === null) continue;
    const [active, failed] = [
      amountOf(entry.active ?? entry.active_count),
      amountOf(entry.failed ?? entry.failed_count),
    ];
    // Sidekiq's flat snapshots put the queue's latency here, which rises just when nothing is being done.
    queues.push({ name, depth, active, failed, throughput: flat ? null : amountOf(entry.throughput_per_min) });
  }
  if (queues.length === 0 && (flat || listOf(event.queues).length > 0)) {
    return { fault: 'a snapshot needs queues, each with a name and a depth' };
  }
  return { type: 'snapshot', stated: timeOf(event.timestamp), worker: snapshotWorker(event), queues };
}

function readLineage(event: Fields): Report | Fault {
  if (!Array.isArray(event.children)) return { fault: 'children must be a list' };
  const children = event.children.slice(0, MOST.children).map((child) => nameOf(fieldsOf(child).id));
  const [parent, chain] = [nameOf(event.parent_id), nameOf(event.chain_id)];
  return { type: 'lineage', parent, chain, children: children.filter((id) => id !== null) };
}

function readDump(event: Fields): Report | Fault {
  const [worker, text] = [nameOf(event.worker_key), trimmed(event.dump_text, LONGEST.dump)];
  return worker && text ? { type: 'dump', worker, text } : { fault: 'a dump needs worker_key and dump_text' };
}

const readers = new Map<unknown, (event: Fields) => Report | Fault>([
  ['task_event', readRun],
  ['heartbeat', readHeartbeat],
  ['snapshot', readSnapshot],
  ['lineage', readLineage],
  ['dump', readDump],
]);

/** Whether it is past the limit even without the texts that get trimmed. */
function isTooLarge(event: Fields): boolean {
  const error = { ...fieldsOf(event.error), message: '', stack_trace: '' };
  return Buffer.byteLength(JSON.stringify({ ...event, error })) > EVENT_BYTES;
}

/** `kind` is what its path implies. `measure` is false when the whole request was within one event's limit. */
export function readEvent(event: unknown, kind: EventKind, measure: boolean): Report | Fault {
  if (!isFields(event)) return { fault: 'an event must be a JSON object' };
  const type = event.type ?? kind;
  const read = readers.get(type);
  if (!read) return { fault: 'type must be task_event, heartbeat or snapshot' };
  if (measure && type !== 'dump' && type !== 'lineage' && isTooLarge(event)) {
    return { fault: 'it is over 64 KB even with its error trimmed', tooLarge: true };
  }
  return read(event);
}
