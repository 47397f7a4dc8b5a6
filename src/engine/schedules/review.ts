// What an edit to the config would do to the overrides and swaps that people have arranged.
import { DAY } from '../../contract/duration.ts';
import { HORIZON_DAYS } from '../../contract/schedules/index.ts';
import type { Review, View } from '../kernel.ts';
import { OnCall, onCall } from './on-call.ts';
import { timesOf, uncovered, within } from './periods.ts';
import { type Plan, type Roster, writtenOverrides } from './resolver.ts';
import { rosterKnownAt, scheduleNames } from './roster.ts';
import { troublesAhead } from './troubles.ts';
import { formatSpan, type Span } from './wall-clock.ts';

/** The review runs inside the commit, so it looks only at this many of the soonest covers. */
const MOST_REVIEWED = 200;

interface Cover extends Span {
  what: string;
  users: string[];
  /** For a swap, the one person it relieves. */
  giver?: string;
}

function madeCovers({ overrides = [], swaps = [] }: Plan): Cover[] {
  return [
    ...overrides.map((override) => ({ ...override, what: `override ${override.id}` })),
    ...swaps.map(({ id, user, taker, ...span }) => ({ ...span, what: `swap ${id}`, users: [taker], giver: user })),
  ];
}

/** One schedule as its layers and calendars alone would have it. */
function withoutCovers(roster: Roster, schedule: string): OnCall {
  const plan = roster.plan(schedule);
  const bare = plan && { config: { ...plan.config, overrides: [] }, calendars: plan.calendars };
  return new OnCall({ ...roster, plan: (name) => (name === schedule ? bare : roster.plan(name)) });
}

/** A cover is for fixed times. When the shift beneath it moves, whoever was relieved gets a piece back unawares. */
function* exposed(before: OnCall, after: OnCall, [oldName, name]: [string, string], now: number): Generator<string> {
  const plan = after.roster.plan(name);
  if (!plan) return;
  const zone = after.zone(name);
  const written = writtenOverrides(plan.config).map((override) => ({ ...override, what: 'an override' }));
  const [bareBefore, bareAfter] = [withoutCovers(before.roster, oldName), withoutCovers(after.roster, name)];
  const covers: Cover[] = [...written, ...madeCovers(plan)];
  const coming = covers.filter(({ end }) => end > now).sort((a, b) => a.start - b.start);
  for (const cover of coming.slice(0, MOST_REVIEWED)) {
    const start = Math.max(now, cover.start - 7 * DAY);
    const around = { start, end: Math.min(cover.end + 7 * DAY, start + HORIZON_DAYS * DAY) };
    const touches = ({ start, end }: Span): boolean => start < cover.end && end > cover.start;
    const relieved = bareBefore.shifts(oldName, around).filter(touches);
    for (const user of new Set(relieved.map((shift) => shift.user))) {
      if (cover.users.includes(user) || (cover.giver ?? user) !== user) continue;
      const had = timesOf(user, before.resolve(oldName, around).periods);
      const has = after.resolve(name, around).periods;
      const moved = timesOf(user, bareAfter.resolve(name, around).periods).filter(touches);
      const [piece] = moved
        .flatMap((shift) => timesOf(user, within(has, shift)))
        .flatMap((held) => uncovered(held, had));
      const taken = `${cover.users.join(', ')} took ${formatSpan(cover, zone)} with ${cover.what}`;
      if (piece) yield `${user} now holds ${formatSpan(piece, zone)}, because ${taken} and the shift has moved`;
      if (moved.length === 0 && cover.giver) yield `${taken}, but ${user} no longer has a shift then`;
    }
  }
}

export async function reviewSchedules(view: View, review: Review): Promise<void> {
  const { engine, db, now, counters, config: current } = view;
  const { config, kinds } = review;
  if (config.names('schedules').length === 0 || !(kinds.has('schedules') || kinds.has('users'))) return;
  const before = await onCall(view);
  const after = new OnCall(await rosterKnownAt({ engine, db, now, counters, config }, Number.MAX_SAFE_INTEGER));
  const ids = new Set(config.resources.map(({ id }) => id));
  const deleted = current.resources.filter(({ kind, id }) => kind === 'users' && !ids.has(id)).map(({ name }) => name);
  for (const [id, name] of config.derive(scheduleNames)) {
    const plan = after.roster.plan(name);
    for (const { what, users, end } of plan ? madeCovers(plan) : []) {
      for (const user of users.filter((each) => end > now && deleted.includes(each))) {
        review.refuse(`user "${user}" cannot be deleted: ${what} of schedule "${name}" still uses it`);
      }
    }
    const oldName = current.derive(scheduleNames).get(id);
    const edited = current.get('schedules', oldName ?? '') !== config.get('schedules', name);
    const known = new Set(edited ? [] : troublesAhead(before, name, now).map(({ kind }) => kind));
    const troubles = troublesAhead(after, name, now).filter(({ kind }) => !known.has(kind));
    const moved = edited && oldName !== undefined ? exposed(before, after, [oldName, name], now) : [];
    for (const message of [...troubles.map((trouble) => trouble.message), ...moved]) review.warn(id, message);
  }
}
