import { formatDuration, SECOND } from '../../contract/duration.ts';
import { downtimeWithin, type Outage } from '../downtime.ts';
import type { PingRow } from './tables.ts';
import { answersUntil, type Timetable } from './timetable.ts';

export interface CheckState {
  /** Made by `?create=1`, so it needs no entry in the config. */
  created?: boolean;
  /** The time up to which pings have answered. Unset until the first, or the first after a pause. */
  answered?: number;
  /** How long after its cron time the last ping came; for a period, how long before it was due (negative). */
  offset?: number;
  /** How long the last run took. */
  took?: number;
  failure?: string;
  /** Started and not ended, oldest first. */
  runs?: { id?: string; at: number }[];
  /** So that a start which arrives after its own end opens no run. */
  ended?: string[];
}

export interface Ping {
  kind: PingRow['kind'];
  run?: string;
  exitCode?: number;
  body?: string;
}

export interface Outlook {
  expected?: number;
  due?: number;
  /** What is wrong once `due` has passed. */
  reason: string;
  interval?: number;
}

const MOST_RUNS = 100;
const ENDED_KEPT = 20;
/** Past this many in a row, a ping is no longer assumed lost to our downtime, so restarts cannot hide a dead job. */
export const MOST_EXCUSED = 2;

/** Whether a ping sent at about `at` would have found no daemon. It wanders more the longer the job `took`. */
export function swallowed({ from_at, to_at }: Outage, at: number, took = 0): boolean {
  const wander = 2 * SECOND + took / 4;
  return from_at < at + wander && to_at > at - wander;
}

function endWasLost({ took }: CheckState, started: number, outages: readonly Outage[]): boolean {
  return took !== undefined && outages.some((one) => one.to_at > started && swallowed(one, started + took, took));
}

/** Takes a ping, and gives the length of the run that it ended. `down` is whether the check has alerted. */
export function takePing(
  state: CheckState,
  ping: Ping,
  { timetable, outages, now, down }: { timetable: Timetable; outages: readonly Outage[]; now: number; down: boolean },
): number | undefined {
  const { runs = [], ended = [] } = state;
  const { kind, run: id } = ping;
  if (kind === 'log') return undefined;
  if (kind === 'start') {
    const known = id !== undefined && (ended.includes(id) || runs.some((run) => run.id === id));
    if (!known && runs.length < MOST_RUNS) state.runs = [...runs, { id, at: now }];
    return undefined;
  }
  const own = runs.findLast((run) => run.id === id) ?? (id === undefined ? runs.at(-1) : undefined);
  // A run that was reported overdue may never end; the next success puts it behind us.
  const over = (at: number): boolean => down && kind === 'success' && at + timetable.grace <= now;
  state.runs = runs.filter(
    (run) => run !== own && run.id !== id && !over(run.at) && !endWasLost(state, run.at, outages),
  );
  if (id !== undefined) state.ended = [...ended, id].slice(-ENDED_KEPT);
  if (own) state.took = now - own.at;
  const how = ping.exitCode === undefined ? 'reported a failure' : `failed with exit code ${ping.exitCode}`;
  state.failure = kind === 'fail' ? how : undefined;
  const awaited = state.answered === undefined ? undefined : timetable.after(state.answered);
  if (awaited !== undefined && now - awaited <= timetable.grace) state.offset = now - awaited;
  state.answered = answersUntil(timetable, now, awaited);
  return own && state.took;
}

/** When a stretch that is allowed from `from` to `to` really ends, the daemon's downtime not counting. */
function extended(outages: readonly Outage[], from: number, to: number): number {
  return outages.reduce((end, one) => (one.from_at < end ? end + downtimeWithin([one], from, one.to_at) : end), to);
}

function scheduled(state: CheckState, timetable: Timetable, outages: readonly Outage[]): Outlook {
  const { period, grace } = timetable;
  const { offset = period ? 0 : (state.took ?? 0) } = state;
  let from = state.answered;
  let expected = from === undefined ? undefined : timetable.after(from);
  let excused = 0;
  for (const outage of outages) {
    if (from === undefined || expected === undefined || outage.to_at <= from || excused === MOST_EXCUSED) continue;
    const late = period ? 0 : Math.max(0, offset);
    const usual = period ? expected + offset : expected + late;
    if (!swallowed(outage, usual, late) && !(period && swallowed(outage, expected))) continue;
    excused++;
    from = period ? outage.to_at : Math.max(expected, outage.to_at - late);
    expected = timetable.after(from);
  }
  if (from === undefined || expected === undefined) return { reason: '' };
  return {
    expected,
    due: extended(outages, period ? from : expected, expected + grace),
    reason: 'is overdue',
    interval: (timetable.after(expected) ?? expected) - expected,
  };
}

/** `outages` are the daemon's own since the check was last heard from, oldest first. */
export function checkOutlook(state: CheckState, timetable: Timetable, outages: readonly Outage[]): Outlook {
  const outlook = scheduled(state, timetable, outages);
  if (state.failure) return { ...outlook, due: 0, reason: state.failure };
  const { grace } = timetable;
  // Without a timetable to fall back on, an excused run would hide the job for good.
  const run = state.runs?.find(({ at }) => outlook.due === undefined || !endWasLost(state, at, outages));
  const due = run && extended(outages, run.at, run.at + grace);
  if (due === undefined || (outlook.due !== undefined && outlook.due < due)) return outlook;
  return { ...outlook, due, reason: `is overdue: a run has not ended within ${formatDuration(grace)}` };
}
