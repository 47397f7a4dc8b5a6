import { isDeepStrictEqual } from 'node:util';
import { DAY, isoOrNull, MINUTE, millis } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { CALENDARS, type CalendarConfig, type CalendarSlot } from '../../contract/schedules/config.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import type { CalendarStatus } from '../../contract/schedules/index.ts';
import { decodeText, plainLine, shorten } from '../../contract/text.ts';
import type { Tables } from '../../store/tables.ts';
import { digest } from '../ids.ts';
import type { Change, Engine, Errand, View } from '../kernel.ts';
import { rosterChanged, scheduleId, scheduleNames } from './roster.ts';

declare module '../kernel.ts' {
  interface Parts {
    /** Its errors are shown to people, so they never hold the address. Without it, as in replay, none is fetched. */
    fetchCalendar?(source: CalendarConfig, signal?: AbortSignal): Promise<Uint8Array>;
  }
}

const REFRESH = '10m';
const RETRY = 2 * MINUTE;
/** Earlier copies are kept for replay, up to this age and number. */
const KEPT = { for: 90 * DAY, copies: 200 };

interface Which {
  schedule_id: string;
  slot: CalendarSlot;
}

/** A calendar's text, or why there is none that can be used. */
type Reading = { text: string; error?: undefined } | { error: string };

/** Text whose digest is `known` has been read before, and is not read again. */
export async function fetchAndCheck(
  engine: Engine,
  source: CalendarConfig,
  { zone, known, signal }: { zone?: string; known?: string; signal?: AbortSignal },
): Promise<Reading> {
  try {
    const bytes = await engine.parts.fetchCalendar?.(source, signal);
    if (!bytes) return { error: 'calendars are not fetched here' };
    const text = decodeText(bytes);
    if (contentDigest(text) === known) return { text };
    // A rule that cannot be followed must show now, and not when someone is to be paged.
    const now = engine.store.clock.now();
    (await import('./ical/read.ts')).readCalendar(text, zone).events({ start: now, end: now + 30 * DAY });
    return { text };
  } catch (error) {
    return { error: shorten(plainLine(messageOf(error)), 300) };
  }
}

/** Google stamps every event with the time of the request, and shuffles them; neither is a change. */
function contentDigest(text: string): string {
  const parts = text.replace(/^DTSTAMP[:;].*$/gim, '').split(/^(?:BEGIN|END):VEVENT\s*/im);
  return digest(parts.sort().join('\n'));
}

/** Newest first. */
function copiesOf(
  { db }: View,
  { schedule_id, slot }: Which,
): Promise<{ id: number; digest: string; fetched_at: number }[]> {
  return db
    .selectFrom('calendar_copies')
    .select(['id', 'digest', 'fetched_at'])
    .where('schedule_id', '=', schedule_id)
    .where('slot', '=', slot)
    .orderBy('id', 'desc')
    .execute();
}

/** Makes `body` the copy in force, unless it says what the last one did. */
export async function keepCopy(change: Change, schedule: string, slot: CalendarSlot, body: string): Promise<void> {
  const { db, now } = change;
  const schedule_id = scheduleId(change.config, schedule);
  const earlier = await copiesOf(change, { schedule_id, slot });
  const content = contentDigest(body);
  if (earlier[0]?.digest === content) return;
  const id = change.count('calendar_copy');
  await change.put('calendar_copies', [{ id, schedule_id, slot, fetched_at: now, digest: content, body }]);
  const replacedAt = (index: number): number => earlier[index - 1]?.fetched_at ?? now;
  const stale = earlier.filter((_, index) => index + 1 >= KEPT.copies || replacedAt(index) < now - KEPT.for);
  const ids = stale.map((copy) => copy.id);
  await db.deleteFrom('calendar_copies').where('id', 'in', ids).execute();
  rosterChanged(change);
  change.emit(scheduleEvents.calendarChanged, { schedule, slot, copy: id }, { subject: `schedule:${schedule}` });
}

function configured({ config }: View, { schedule_id, slot }: Which): [string, CalendarConfig, zone?: string] | [] {
  const schedule = config.get('schedules', config.derive(scheduleNames).get(schedule_id) ?? '');
  return schedule?.[slot] ? [schedule.name, schedule[slot], schedule.timezone] : [];
}

/** Fetches one calendar. What it gives records the result, and says how long to wait for the next fetch. */
export async function refresh(
  engine: Engine,
  which: Which,
  signal?: AbortSignal,
): Promise<(change: Change) => Promise<number | undefined>> {
  const view = await engine.view();
  const [, asked, zone] = configured(view, which);
  const [copy] = await copiesOf(view, which);
  const reading = asked && (await fetchAndCheck(engine, asked, { zone, known: copy?.digest, signal }));
  return async (change) => {
    const [schedule, source] = configured(change, which);
    if (!reading || !source || schedule === undefined || !isDeepStrictEqual(source, asked)) return undefined;
    const { slot } = which;
    const last = (await checksOf(change, which.schedule_id)).find((check) => check.slot === slot);
    const error = reading.error ?? null;
    const good_at = error === null ? change.now : (last?.good_at ?? null);
    await change.put(
      'calendar_checks',
      [{ ...which, checked_at: change.now, good_at, error }],
      ['schedule_id', 'slot'],
    );
    if (reading.error === undefined) await keepCopy(change, schedule, slot, reading.text);
    if (error !== (last?.error ?? null)) {
      change.emit(scheduleEvents.calendarChecked, { schedule, slot, error }, { subject: `schedule:${schedule}` });
    }
    const wait = millis(source.refresh ?? REFRESH);
    return error === null ? wait : Math.min(wait, RETRY);
  };
}

export const refreshCalendar: Errand<Which> = {
  kind: 'schedule.calendar',
  concurrency: 2,
  async run(which, { engine, signal }) {
    const record = await refresh(engine, which, signal);
    return async (change, held) => {
      const wait = held ? await record(change) : undefined;
      return wait === undefined ? undefined : { retryAt: change.now + wait };
    };
  },
};

/** Fetches a schedule's calendars now, and from then on as often as each asks. */
export function followCalendars(change: Change, schedule: string): void {
  const schedule_id = scheduleId(change.config, schedule);
  for (const slot of CALENDARS) {
    const source = change.config.need('schedules', schedule)[slot];
    const key = `calendar:${schedule_id}:${slot}`;
    if (!source || !change.engine.parts.fetchCalendar) change.cancel(key);
    else change.dispatch(refreshCalendar, { schedule_id, slot }, { key, pool: placeOf(source) });
  }
}

function placeOf({ url, file = '' }: CalendarConfig): string {
  return url === undefined ? file : new URL(url).host;
}

function checksOf({ db }: View, id: string): Promise<Tables['calendar_checks'][]> {
  return db.selectFrom('calendar_checks').selectAll().where('schedule_id', '=', id).execute();
}

export async function calendarStatuses(view: View, schedule: string): Promise<CalendarStatus[]> {
  const config = view.config.need('schedules', schedule);
  if (!CALENDARS.some((slot) => config[slot])) return [];
  const checks = await checksOf(view, scheduleId(view.config, schedule));
  return CALENDARS.flatMap((slot) => {
    const source = config[slot];
    const { checked_at, good_at, error = null } = checks.find((check) => check.slot === slot) ?? {};
    const times = { checked_at: isoOrNull(checked_at), good_at: isoOrNull(good_at) };
    return source ? [{ slot, source: placeOf(source), ...times, error }] : [];
  });
}
