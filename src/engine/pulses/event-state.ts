import { SECOND } from '../../contract/duration.ts';
import type { Learning } from '../../contract/pulses.ts';
import { downtimeWithin, type Outage } from '../downtime.ts';
import { Cadence, type CadenceState } from './cadence.ts';
import { MOST_EXCUSED, type Outlook, swallowed } from './check-state.ts';

export interface EventState {
  cadence?: Cadence | CadenceState;
  /** When the newest occurrence arrived, by our clock. */
  heard?: number;
  /** How far the sender's times run behind ours. */
  lag?: number;
}

/** A sender that is working off a backlog sends the oldest first: the rest gets this long to arrive. */
const BACKLOG_WAIT = 10 * SECOND;

export function cadenceOf(state: EventState, learning: Learning): Cadence {
  if (!(state.cadence instanceof Cadence)) state.cadence = new Cadence(state.cadence, learning);
  return state.cadence;
}

/** Takes occurrences by the sender's times, and gives those that were news. */
export function takeOccurrences(
  state: EventState,
  times: readonly number[],
  context: { learning: Learning; outages: readonly Outage[]; now: number; paused: boolean },
): number[] {
  const { outages, now, paused } = context;
  const cadence = cadenceOf(state, context.learning);
  const before = cadence.last;
  const lag = state.lag ?? 0;
  const news = times
    .toSorted((a, b) => a - b)
    .filter((at) => {
      const unwatched =
        (paused && cadence.last === before) || downtimeWithin(outages, cadence.last + lag, at + lag) > 0;
      return cadence.observe(at, !unwatched);
    });
  if (cadence.last === before) return news;
  if (state.heard !== undefined) {
    // Times that keep pace with ours from behind, twice running, are a slow clock; a backlog comes faster than that.
    const keepsPace = now - state.heard >= (cadence.last - before) / 2;
    state.lag = Math.min(now - cadence.last, keepsPace ? state.heard - before : lag);
  }
  state.heard = now;
  return news;
}

export function eventOutlook(state: EventState, learning: Learning, outages: readonly Outage[]): Outlook {
  const cadence = cadenceOf(state, learning);
  const { interval } = cadence;
  const { lag = 0, heard = 0 } = state;
  const reason = 'is silent';
  if (interval === undefined) return { reason };
  let from = cadence.last + lag;
  let excused = 0;
  for (const outage of outages) {
    if (outage.to_at <= from) continue;
    const lost = excused < MOST_EXCUSED && swallowed(outage, from + interval);
    if (lost) excused++;
    from = lost ? outage.to_at : from + downtimeWithin([outage], from, outage.to_at);
  }
  const due = (cadence.deadline(from - lag) ?? 0) + lag;
  return { expected: from + interval, due: Math.max(due, heard + BACKLOG_WAIT), reason, interval };
}

/** Whether the newest occurrence is recent enough to show that the event is happening again. */
export function isCurrent(state: EventState, learning: Learning, now: number): boolean {
  return (cadenceOf(state, learning).deadline() ?? now) + (state.lag ?? 0) >= now;
}
