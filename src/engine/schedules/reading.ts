import { DAY, iso, isoOrNull } from '../../contract/duration.ts';
import type { ScheduleConfig } from '../../contract/schedules/config.ts';
import type { OnCallNow, ScheduleSummary } from '../../contract/schedules/index.ts';
import type { Handlers, View } from '../kernel.ts';
import { calendarStatuses } from './calendars.ts';
import { type OnCall, onCall } from './on-call.ts';
import { timesOf } from './periods.ts';
import { askedInstant, askedRange } from './ranges.ts';
import { AHEAD, calendarTroubles, troublesAhead } from './troubles.ts';

function chosen({ config }: View, name: string | undefined): ScheduleConfig[] {
  return name === undefined ? config.list('schedules') : [config.need('schedules', name)];
}

function onCallNow(who: OnCall, schedule: string, at: number): OnCallNow {
  const { users, start, end } = who.stretch(schedule, at);
  const next = end === null ? undefined : who.next(schedule, at);
  return {
    schedule,
    timezone: who.zone(schedule),
    users,
    until: isoOrNull(end),
    since: isoOrNull(start),
    reasons: who.at(schedule, at),
    next: next ? { users: next.users, start: iso(next.start), end: isoOrNull(next.end) } : null,
  };
}

async function summaryOf(view: View, who: OnCall, config: ScheduleConfig): Promise<ScheduleSummary> {
  const { now } = view;
  const { name, description = null, team = null, timezone = 'UTC' } = config;
  const calendars = await calendarStatuses(view, name);
  const troubles = [...calendarTroubles(name, calendars, timezone), ...troublesAhead(who, name, now)];
  const people = [...new Set(who.shifts(name, { start: now, end: now + AHEAD }).map(({ user }) => user))];
  const warnings = troubles.map(({ message }) => message);
  return { name, description, team, timezone, on_call: who.users(name, now), people, calendars, warnings };
}

export const readingHandlers: Handlers = {
  async 'schedules.oncall'({ schedule, at }, { engine }) {
    const view = await engine.view();
    const who = await onCall(view);
    return chosen(view, schedule).map(({ name, timezone }) =>
      onCallNow(who, name, askedInstant(at ?? 'now', timezone, view.now)),
    );
  },

  async 'schedules.list'({ schedule }, { engine }) {
    const view = await engine.view();
    const who = await onCall(view);
    return Promise.all(chosen(view, schedule).map((config) => summaryOf(view, who, config)));
  },

  async 'schedules.shifts'({ schedule, ...asked }, { engine }) {
    const view = await engine.view();
    const range = askedRange(asked, view.config.need('schedules', schedule).timezone, view.now);
    return (await onCall(view)).timeline(schedule, range);
  },

  async 'schedules.upcoming'({ user: named, days }, { engine, caller }) {
    const view = await engine.view();
    const user = named === undefined ? caller.name : view.config.need('users', named).name;
    const who = await onCall(view);
    const range = { start: view.now, end: view.now + days * DAY };
    const shifts = view.config.names('schedules').flatMap((schedule) =>
      timesOf(user, who.resolve(schedule, range).periods).map((span) => {
        const cut = span.start === range.start || span.end === range.end;
        const { start, end } = (cut && who.shiftOf(user, schedule, span.start)) || span;
        return { schedule, timezone: who.zone(schedule), start: iso(start), end: isoOrNull(end) };
      }),
    );
    return shifts.sort((a, b) => a.start.localeCompare(b.start));
  },
};
