import { DAY, iso, isoOrNull, millis } from '../../contract/duration.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { type Finding, OWN_INTEGRATION } from '../alerts/findings.ts';
import { raise } from '../alerts/ingest.ts';
import type { Change, Deadline } from '../kernel.ts';
import { calendarStatuses } from './calendars.ts';
import { type OnCall, onCall } from './on-call.ts';
import { timesOf } from './periods.ts';
import { scheduleNames } from './roster.ts';
import { calendarTroubles, type Trouble, troublesAhead } from './troubles.ts';

/** What the last look at a schedule found. */
interface Seen {
  users?: string[];
  /** For each coming shift, by start and person, the shortest lead at which they were reminded. */
  reminded: Record<string, number>;
  raised: Record<string, Pick<Trouble, 'mark' | 'title'>>;
}

/** Each schedule is looked at when its next handoff or reminder is due, whenever anything changes, and daily. */
export const watchSchedule: Deadline<string> = {
  kind: 'schedule.watch',
  async due(change, ids) {
    const who = await onCall(change);
    const rows = await change.db.selectFrom('schedule_watches').selectAll().where('schedule_id', 'in', ids).execute();
    for (const id of ids) {
      const seen: Seen = JSON.parse(rows.find((row) => row.schedule_id === id)?.state ?? '{"reminded":{},"raised":{}}');
      const schedule = change.config.derive(scheduleNames).get(id);
      if (schedule === undefined) {
        await warn(change, id, {}, seen, []);
        await change.db.deleteFrom('schedule_watches').where('schedule_id', '=', id).execute();
        continue;
      }
      const { team } = change.config.need('schedules', schedule);
      const troubles = [
        ...troublesAhead(who, schedule, change.now),
        ...calendarTroubles(schedule, await calendarStatuses(change, schedule), who.zone(schedule)),
      ];
      const next = Math.min(
        change.now + DAY,
        handOver(change, who, schedule, seen),
        remind(change, who, schedule, seen),
        await warn(change, id, { schedule, ...(team && { team }) }, seen, troubles),
      );
      await change.put('schedule_watches', [{ schedule_id: id, state: JSON.stringify(seen) }], ['schedule_id']);
      change.schedule(watchSchedule, id, { at: next, key: `schedule:${id}` });
    }
  },
};

/** Looks at every schedule, since a change to one reaches all that nest it, and at those just deleted. */
export async function watchAll(change: Change): Promise<void> {
  const watched = await change.db.selectFrom('schedule_watches').select('schedule_id').execute();
  const ids = new Set([...change.config.derive(scheduleNames).keys(), ...watched.map((row) => row.schedule_id)]);
  for (const id of ids) change.schedule(watchSchedule, id, { key: `schedule:${id}` });
}

// Each of the three below brings `seen` up to date, and gives the time at which it next has work.

function handOver(change: Change, who: OnCall, schedule: string, seen: Seen): number {
  const [to, until] = [who.users(schedule, change.now), who.until(schedule, change.now)];
  const { users: from = to } = seen;
  if (from.length !== to.length || from.some((user) => !to.includes(user))) {
    const handoff = { schedule, from, to, until: isoOrNull(until) };
    change.emit(scheduleEvents.handoff, handoff, { subject: `schedule:${schedule}` });
  }
  seen.users = to;
  return until ?? Number.POSITIVE_INFINITY;
}

function remind(change: Change, who: OnCall, schedule: string, seen: Seen): number {
  const { now, config } = change;
  const leads = (config.need('schedules', schedule).notices?.before ?? []).map(millis);
  const before = seen.reminded;
  seen.reminded = {};
  let next = Number.POSITIVE_INFINITY;
  if (leads.length === 0) return next;
  const { periods } = who.resolve(schedule, { start: now, end: now + Math.max(...leads) + DAY });
  for (const user of new Set(periods.flatMap(({ holders }) => holders.map((holder) => holder.user)))) {
    for (const { start } of timesOf(user, periods)) {
      next = Math.min(next, ...leads.map((lead) => start - lead).filter((at) => at > now));
      // After a late change or an outage several leads have passed at once, and one reminder does for them all.
      const lead = Math.min(...leads.filter((each) => start - each <= now));
      if (start === now || !Number.isFinite(lead)) continue;
      const key = `${start} ${user}`;
      seen.reminded[key] = Math.min(lead, before[key] ?? lead);
      if (lead >= (before[key] ?? Number.POSITIVE_INFINITY)) continue;
      const shift = { schedule, user, start: iso(start), end: isoOrNull(who.shiftOf(user, schedule, start)?.end) };
      change.emit(scheduleEvents.shiftAhead, shift, { subject: `schedule:${schedule}` });
    }
  }
  return next;
}

async function warn(
  change: Change,
  id: string,
  labels: Finding['labels'],
  seen: Seen,
  all: Trouble[],
): Promise<number> {
  const finding = (kind: string, status: Finding['status'], title: string, message: string): Finding => {
    const key = `schedule:${id}:${kind}`;
    return {
      key,
      status,
      title,
      message,
      severity: 'warning',
      team: labels.team,
      labels: { ...labels, check: `schedule_${kind}` },
    };
  };
  const before = seen.raised;
  const due = all.filter(({ alertAt = 0 }) => alertAt <= change.now);
  seen.raised = Object.fromEntries(due.map(({ kind, mark, title }) => [kind, { mark, title }]));
  const fresh = due.filter(({ kind, mark }) => before[kind]?.mark !== mark);
  const over = Object.entries(before).filter(([kind]) => !seen.raised[kind]);
  const findings = [
    ...fresh.map(({ kind, title, message }) => finding(kind, 'firing', title, message)),
    ...over.map(([kind, { title }]) => finding(kind, 'resolved', title, 'This is no longer so.')),
  ];
  if (findings.length > 0) await raise(change, OWN_INTEGRATION, findings);
  return Math.min(...all.map(({ alertAt = 0 }) => alertAt).filter((at) => at > change.now));
}
