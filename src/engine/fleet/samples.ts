// The bounded samples kept of each job: its last few runs, and its errors by type.
import type { RunStatus } from '../../contract/fleet/index.ts';
import type { RunReport } from './reports.ts';

const MOST_RUNS = 20;
const MOST_ERROR_TYPES = 10;

export interface Run {
  id: string | null;
  status: RunStatus;
  attempt: number;
  at: number;
  worker: string | null;
  duration_ms: number | null;
  wait_ms: number | null;
  error: string | null;
  parent_id: string | null;
  chain_id: string | null;
}

export interface ErrorGroup {
  type: string;
  count: number;
  message: string;
  stack: string | null;
  firstAt: number;
  lastAt: number;
}

export interface Arrival {
  at: number;
  report: RunReport;
}

/** Newest first. An ending takes the place of its start, whichever of them comes first. */
export function withRuns(kept: Run[], arrivals: Arrival[]): Run[] {
  const runs = [...kept];
  for (const { at, report } of arrivals.slice(-2 * MOST_RUNS)) {
    const { id, status, attempt } = report;
    const same = id === null ? undefined : runs.find((run) => run.id === id && run.attempt === attempt);
    if (same && status === 'started') continue;
    if (same?.status === 'started') runs.splice(runs.indexOf(same), 1);
    runs.unshift({
      id,
      status,
      attempt,
      at,
      worker: report.worker?.key ?? null,
      duration_ms: report.duration,
      wait_ms: report.wait,
      error: report.error?.type ?? null,
      parent_id: report.parent ?? same?.parent_id ?? null,
      chain_id: report.chain ?? same?.chain_id ?? null,
    });
  }
  return runs.sort((a, b) => b.at - a.at).slice(0, MOST_RUNS);
}

/** Newest first; the type that has been quiet longest makes room for a new one. */
export function withErrors(kept: ErrorGroup[], arrivals: Arrival[]): ErrorGroup[] {
  const groups = new Map(kept.toReversed().map((group) => [group.type, group]));
  for (const { at, report } of arrivals) {
    if (!report.error || report.status === 'revoked') continue;
    const { type, message, stack } = report.error;
    const group = groups.get(type) ?? { type, count: 0, message, stack, firstAt: at, lastAt: at };
    group.count++;
    group.firstAt = Math.min(group.firstAt, at);
    if (at >= group.lastAt) Object.assign(group, { message, stack: stack ?? group.stack, lastAt: at });
    groups.delete(type);
    groups.set(type, group);
  }
  return [...groups.values()]
    .reverse()
    .sort((a, b) => b.lastAt - a.lastAt)
    .slice(0, MOST_ERROR_TYPES);
}
