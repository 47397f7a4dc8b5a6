import { DateTime } from 'luxon';
import { iso } from '../../contract/duration.ts';
import type { LayerConfig } from '../../contract/schedules/config.ts';
import { WEEKDAYS } from '../../contract/schedules/time.ts';
import { overrideOf, stretchesOf, written } from '../coverage.ts';
import { cleanName, type Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { lengthOf } from '../words.ts';
import { type PagerDuty, pathOf, type ShiftEvent, shiftSchedule } from './api.ts';

const UNITS = new Map([
  ['HOURLY', 'h'],
  ['DAILY', 'd'],
  ['WEEKLY', 'w'],
  ['MONTHLY', 'mo'],
]);
const MOST_SHIFTS_A_TURN = 100;

type Turns = LayerConfig['rotate'];

/** Undefined for a rule that a layer cannot say. */
function repeatOf(event: ShiftEvent, turns: Turns): Pick<LayerConfig, 'rotate' | 'every' | 'by_day'> | undefined {
  const [line, ...others] = event.recurrence;
  if (line === undefined) return { rotate: turns.slice(0, 1) };
  const parts = line.toUpperCase().replace('RRULE:', '').split(';').filter(Boolean);
  const { FREQ = '', INTERVAL = '1', BYDAY, WKST: _, ...rest } = Object.fromEntries(parts.map((p) => p.split('=')));
  const [unit, each] = [UNITS.get(FREQ), event.assignment_strategy.shifts_per_member || 1];
  if (!unit || others.length > 0 || Object.keys(rest).length > 0 || each > MOST_SHIFTS_A_TURN) return undefined;
  const codes: string[] = BYDAY?.split(',') ?? [];
  const days = WEEKDAYS.filter((day) => codes.includes(day.slice(0, 2).toUpperCase()));
  const rotate = turns.flatMap((turn) => Array.from({ length: turns.length > 1 ? each : 1 }, () => turn));
  if (days.length < codes.length) return undefined;
  if (days.length === 0) return { rotate, every: `${INTERVAL}${unit}` };
  if (unit === 'w' && days.length === 1) return { rotate, every: `${INTERVAL}w`, by_day: days };
  const everyChosenDay = INTERVAL === '1' && (unit === 'w' || unit === 'd');
  return everyChosenDay ? { rotate: turns, every: `${each}d`, by_day: days } : undefined;
}

function layerOf(event: ShiftEvent, members: Turns, scheduleZone: string): LayerConfig | undefined {
  const zone = event.start_time.time_zone ?? scheduleZone;
  const [start, end] = [event.start_time, event.end_time].map(({ date_time }) => DateTime.fromISO(date_time, { zone }));
  const together = event.assignment_strategy.type?.startsWith('every_member');
  const repeat = repeatOf(event, together ? [members.flat()] : members);
  if (!repeat || !start?.isValid || !end?.isValid || end <= start) return undefined;
  const wall = (time: DateTime): number => time.setZone('utc', { keepLocalTime: true }).toMillis();
  const { effective_since: since, effective_until: until } = event;
  return {
    name: event.name ? cleanName(event.name, 'shift') : undefined,
    ...repeat,
    start: written(start.toMillis(), zone),
    duration: lengthOf(wall(end) - wall(start)),
    from: since && since > start.toMillis() ? written(since, zone) : undefined,
    until: until ? written(until, zone) : undefined,
    // Rotations do not hide one another.
    level: 0,
    timezone: zone === scheduleZone ? undefined : zone,
  };
}

export async function convertShiftSchedule(api: PagerDuty, draft: Draft, id: string, subject: Subject): Promise<void> {
  const { range } = draft;
  const query = { 'include[]': 'final_schedule', since: iso(range.start), until: iso(range.end) };
  const schedule = await api.one(pathOf('v3', 'schedules', id), 'schedule', shiftSchedule, query);
  const zone = schedule.time_zone ?? 'UTC';
  const layers = schedule.rotations
    .flatMap(({ events }) => events)
    .filter(({ effective_until: until }) => !until || until > range.start)
    .flatMap((event) => {
      const members = event.assignment_strategy.members.map(({ user_id: user }) => {
        return (user && draft.paged(user, subject)) || [];
      });
      const layer = members.length > 0 ? layerOf(event, members, zone) : [];
      if (!layer) draft.skip(subject, `the rule of "${event.name}" (${event.recurrence.join(' ')}): no layer says it`);
      return layer ?? [];
    });

  const computed = schedule.final_schedule?.computed_shift_assignments;
  const shifts = computed?.flatMap(({ start_time: start, end_time: end, member: { user_id } }) =>
    user_id ? [{ start, end, user: draft.use('users', user_id) ?? user_id }] : [],
  );
  // An override there replaces one person and here everyone, so each is written with all who are on call in it.
  const overrides = (computed ?? [])
    .filter(({ source }) => source?.type && source.type !== 'schedule_rotation')
    .flatMap(({ start_time: start, end_time: end }) => stretchesOf(shifts ?? [], { start, end }))
    .map((stretch) => overrideOf(stretch, zone));
  const fields = {
    description: schedule.description || undefined,
    team: draft.use('teams', schedule.teams[0]?.id),
    timezone: zone,
    layers,
    overrides: overrides.length > 0 ? overrides : undefined,
  };
  draft.add(subject, fields, { rendering: { range, shifts, asIs: true } });
}
