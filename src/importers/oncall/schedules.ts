import { DAY, iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { shiftConfigOf } from '../../contract/oncall/shifts.ts';
import { HIDDEN } from '../../contract/oncall/webhooks.ts';
import type { CalendarConfig, ScheduleConfig } from '../../contract/schedules/config.ts';
import { corrections, overrideOf } from '../coverage.ts';
import { cleanName, type Draft } from '../draft.ts';
import { previewing } from '../proof.ts';
import type { Subject } from '../report.ts';
import { unless } from '../source.ts';
import { attempt, finalShift, namesIn, type OnCall, type OnCallShift, type Schedule, type Swap } from './api.ts';

const SWAPS_AHEAD = 399 * DAY;

export interface Rosters {
  shifts: OnCallShift[];
  swaps: Swap[];
  users: { id: string; email?: string | null }[];
}

type Parts = Pick<ScheduleConfig, 'layers' | 'overrides'>;

/**
 * OnCall reads `until` in UTC, and so too a shift with no zone that was made on the web. Without `quirks` both are on
 * the schedule's clock, as in a source that only speaks its API.
 */
function partsOf(draft: Draft, schedule: Schedule, shifts: OnCallShift[], subject: Subject, quirks: boolean): Parts {
  const zone = schedule.time_zone ?? 'UTC';
  const pageable = (ids: string[] | null | undefined): string[] => (ids ?? []).filter((id) => draft.paged(id, subject));
  const parts = shifts.flatMap((shift) => {
    const onTheWeb = schedule.type === 'web' || shift.type === 'override';
    const own = shift.time_zone || (quirks && onTheWeb ? 'UTC' : zone);
    const wire = {
      ...shift,
      name: shift.name ? cleanName(shift.name, shift.id) : undefined,
      time_zone: own === zone ? undefined : own,
      source: schedule.type === 'web' ? 0 : undefined,
      users: pageable(shift.users),
      rolling_users: shift.rolling_users?.map(pageable),
    };
    return attempt(draft, subject, `shift ${shift.name ?? shift.id}`, () => {
      const { layer, override } = shiftConfigOf(wire, namesIn(draft));
      if (quirks && layer?.until && own !== 'UTC') layer.until += 'Z';
      return { layer, override };
    });
  });
  const [layers, overrides] = [
    parts.flatMap(({ layer }) => layer ?? []),
    parts.flatMap(({ override }) => override ?? []),
  ];
  return { layers: layers.length > 0 ? layers : undefined, overrides: overrides.length > 0 ? overrides : undefined };
}

/** Config has no swaps, so each taken one becomes overrides for just the time that changes hands. */
async function withSwaps(
  draft: Draft,
  schedule: ScheduleConfig,
  rosters: Rosters,
  subject: Subject,
): Promise<ScheduleConfig> {
  const { start } = draft.range;
  const range = { start, end: start + SWAPS_AHEAD };
  const swaps = rosters.swaps
    .filter((swap) => swap.schedule === subject.id && swap.swap_end > start)
    .sort((a, b) => Date.parse(a.created_at ?? '') - Date.parse(b.created_at ?? ''))
    .flatMap(({ id, status, beneficiary, benefactor, swap_start, swap_end }) => {
      if (status === 'open')
        draft.skip(subject, `swap request ${id}: nobody has taken it; see \`tocsin swap request\``);
      if (status !== 'taken' || !benefactor) return [];
      if (swap_end > range.end) draft.skip(subject, `swap ${id}, after ${iso(range.end).slice(0, 10)}: too far ahead`);
      const [user, taker] = [draft.use('users', beneficiary), draft.paged(benefactor, subject)];
      return user && taker ? [{ user, taker, from: iso(swap_start), to: iso(swap_end) }] : [];
    });
  if (swaps.length === 0) return schedule;
  const users = rosters.users.map(({ id, email }) => ({
    name: draft.label('users', id) ?? id,
    email: email ?? undefined,
  }));
  const asked = { from: iso(range.start), to: iso(range.end) };
  try {
    const swapped = await previewing(draft, schedule, { users, swaps })(asked);
    const changes = corrections(swapped, await previewing(draft, schedule, { users })(asked), range);
    const overrides = changes.map((each) => ({ name: 'swap', ...overrideOf(each, schedule.timezone) }));
    return { ...schedule, overrides: [...(schedule.overrides ?? []), ...overrides] };
  } catch (error) {
    if (!(error instanceof Refusal) || !['invalid', 'too_large'].includes(error.code)) throw error;
    draft.skip(subject, `its swaps: ${error.message}`);
    return schedule;
  }
}

export async function convertSchedule(
  api: OnCall,
  draft: Draft,
  given: Schedule,
  rosters: Rosters,
  subject: Subject,
): Promise<void> {
  const { range } = draft;
  const calendar = (url: string | null | undefined): CalendarConfig | undefined => {
    if (url === HIDDEN) draft.skip(subject, "its calendar: the address is shown only to an admin's token");
    return url && url !== HIDDEN ? { url } : undefined;
  };
  if (given.slack?.channel_id ?? given.slack?.user_group_id) {
    draft.skip(subject, 'its Slack channel and user group: set notices to tell people of their shifts');
  }
  const head = {
    name: subject.name,
    team: draft.use('teams', given.team_id),
    timezone: given.time_zone ?? undefined,
    calendar: calendar(given.ical_url_primary),
    overrides_calendar: calendar(given.ical_url_overrides),
  };
  const listed = (given.shifts ?? []).flatMap((id) => {
    const shift = rosters.shifts.find((each) => each.id === id);
    if (!shift) draft.skip(subject, `shift ${id}: OnCall does not list it`);
    return shift ?? [];
  });
  const shifts = [...new Set([...listed, ...rosters.shifts.filter(({ schedule }) => schedule === given.id)])];
  const readings: ScheduleConfig[] = [];
  for (const quirks of [true, false]) {
    readings.push(
      await withSwaps(draft, { ...head, ...partsOf(draft, given, shifts, subject, quirks) }, rosters, subject),
    );
  }

  const dates = { start_date: iso(range.start).slice(0, 16), end_date: iso(range.end).slice(0, 16) };
  const rows = await api
    .all(`schedules/${encodeURIComponent(given.id)}/final_shifts`, finalShift, dates)
    .catch(unless([400, 404], () => undefined));
  const rendered = rows?.map(({ user_pk, user_username, shift_start: start, shift_end: end }) => {
    return { start, end, user: draft.use('users', user_pk) ?? user_username ?? user_pk };
  });
  draft.add(subject, readings[0] ?? head, { rendering: { range, shifts: rendered, readings: readings.slice(1) } });
}
