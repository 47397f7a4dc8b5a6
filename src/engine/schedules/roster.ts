import { randomInt } from 'node:crypto';
import type { User } from '../../contract/people.ts';
import type { Config } from '../config/config.ts';
import type { Change, Engine, View } from '../kernel.ts';
import type { Calendar } from './ical/events.ts';
import { type FindPerson, peopleFinder } from './people.ts';
import type { MadeOverride, Plan, Roster, TakenSwap } from './resolver.ts';
import { heldSpan } from './tables.ts';

export function canBePaged(user: User): boolean {
  return user.role !== 'viewer' && !user.disabled;
}

function pageable(config: Config): FindPerson {
  return peopleFinder(config.list('users').filter(canBePaged));
}

export function scheduleId(config: Config, name: string): string {
  config.need('schedules', name);
  return config.resource('schedules', name)?.id ?? '';
}

export function scheduleNames(config: Config): Map<string, string> {
  return new Map(config.names('schedules').map((name) => [scheduleId(config, name), name]));
}

/** Call after writing an override, a swap or a calendar copy. Random, since a rollback gives a count out twice. */
export function rosterChanged(change: Change): void {
  change.count('roster_stamp', randomInt(2 ** 40) - (change.counters.roster_stamp ?? 0));
}

const rostersOf = (_: Config): Map<number | undefined, Roster> => new Map();

/** Read once for each state of the store, so a storm of pages asks the database nothing about schedules. */
export async function currentRoster(view: View): Promise<Roster> {
  const [rosters, stamp] = [view.config.derive(rostersOf), view.counters.roster_stamp];
  const roster = rosters.get(stamp) ?? (await rosterKnownAt(view, Number.MAX_SAFE_INTEGER));
  if (!rosters.has(stamp) && rosters.size > 2) rosters.clear();
  rosters.set(stamp, roster);
  return roster;
}

/** The view's config, with the overrides, swaps and calendar copies that the store held at `knownAt`. */
export async function rosterKnownAt(view: View, knownAt: number): Promise<Roster> {
  const { db, config } = view;
  const names = config.derive(scheduleNames);
  const plans = new Map<string, Required<Plan> & { overrides: MadeOverride[]; swaps: TakenSwap[] }>();
  for (const [id, name] of names) {
    plans.set(id, { config: config.need('schedules', name), overrides: [], swaps: [], calendars: {} });
  }
  const overrides = db.selectFrom('overrides').selectAll().where('created_at', '<=', knownAt).orderBy('id');
  for (const row of await overrides.execute()) {
    const span = heldSpan(row, knownAt);
    if (span.start >= span.end) continue;
    plans
      .get(row.schedule_id)
      ?.overrides.push({ ...span, id: row.id, users: JSON.parse(row.users), madeAt: row.created_at });
  }
  for (const row of await db.selectFrom('swaps').selectAll().where('taken_at', '<=', knownAt).orderBy('id').execute()) {
    const span = heldSpan(row, knownAt);
    if (span.start >= span.end || row.taker === null) continue;
    plans
      .get(row.schedule_id)
      ?.swaps.push({ ...span, id: row.id, user: row.giver, taker: row.taker, takenAt: row.taken_at ?? undefined });
  }
  const newest = db
    .selectFrom('calendar_copies')
    .select((copy) => copy.fn.max('id').as('id'))
    .where('fetched_at', '<=', knownAt)
    .groupBy(['schedule_id', 'slot']);
  const copies = db.selectFrom('calendar_copies').select(['id', 'schedule_id', 'slot', 'digest']);
  for (const copy of await copies.where('id', 'in', newest).execute()) {
    const plan = plans.get(copy.schedule_id);
    if (plan?.config[copy.slot]) plan.calendars[copy.slot] = await calendarOf(view, copy, plan.config.timezone);
  }
  return {
    plan: (name) => plans.get(config.resource('schedules', name)?.id ?? ''),
    findPerson: config.derive(pageable),
  };
}

/** The last copy read of each calendar, so that a new override does not have them all parsed again. */
const parsed = new WeakMap<Engine, Map<string, { version: string; calendar?: Calendar }>>();

async function calendarOf(
  { db, engine }: View,
  copy: { id: number; schedule_id: string; slot: string; digest: string },
  zone: string | undefined,
): Promise<Calendar | undefined> {
  const calendars = parsed.get(engine) ?? new Map();
  parsed.set(engine, calendars);
  const [key, version] = [`${copy.schedule_id} ${copy.slot}`, `${copy.digest} ${zone}`];
  if (calendars.get(key)?.version !== version) {
    const row = await db
      .selectFrom('calendar_copies')
      .select('body')
      .where('id', '=', copy.id)
      .executeTakeFirstOrThrow();
    const { readCalendar } = await import('./ical/read.ts');
    try {
      calendars.set(key, { version, calendar: readCalendar(row.body, zone) });
    } catch (error) {
      // A copy that was good in another zone, or to an older release, must not stop the pages of every schedule.
      engine.parts.log.error({ err: error, copy: copy.id }, 'a stored calendar can no longer be read');
      calendars.set(key, { version });
    }
  }
  return calendars.get(key).calendar;
}
