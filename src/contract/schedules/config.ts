import { DateTime } from 'luxon';
import { z } from 'zod';
import { DAY, MINUTE, parseDuration, WEEK } from '../duration.ts';
import type { Problem } from '../errors.ts';
import { name, nameOf, pagedUser, partId, positiveDuration, secret, timezone } from '../fields.ts';
import { parseTurnLength, parseWallTime, timeWindows, turnLength, WEEKDAYS, wallTime } from './time.ts';

const weekday = z.enum(WEEKDAYS);
const level = z.int().min(0).max(1_000_000);
const nested = z.strictObject({ schedule: nameOf('schedules') });
const TURN_HELP = 'a turn is a person, a list of at most 100 people who share it, or { schedule: NAME }';
const turn = z.union([pagedUser, nested, z.array(z.union([pagedUser, nested])).max(100)], { error: TURN_HELP });

export const layerConfig = z.strictObject({
  id: partId,
  name: name.optional(),
  rotate: z
    .array(turn)
    .min(1, 'a rotation needs at least one person')
    .max(1000)
    .describe('The turns in order; [] is a turn that nobody takes'),
  every: turnLength.optional().describe('How often the turn passes on: 12h, 1d, 2w, 1mo'),
  start: wallTime.optional().describe('When the first turn begins; it sets the time of every handoff'),
  from: wallTime.optional().describe('When the layer takes effect, if not at start'),
  until: wallTime.optional().describe('When the layer ends'),
  only: timeWindows.optional().describe('The layer covers these times and no others'),
  left_out: z
    .enum(['skip', 'count'])
    .optional()
    .describe("Whether time left out by only or by_day uses up someone's turn; skip by default"),
  duration: positiveDuration.optional().describe('How long each shift lasts, if not until the next turn'),
  by_day: z.array(weekday).min(1).max(7).optional().describe('Shifts begin on these days of the week'),
  by_monthday: z
    .array(z.int().min(-31).max(31).refine(Boolean, 'days count from 1, or back from -1'))
    .min(1)
    .max(62)
    .optional()
    .describe('Shifts begin on these days of the month; -1 is the last'),
  by_month: z.array(z.int().min(1).max(12)).min(1).max(12).optional().describe('Shifts begin in these months'),
  week_start: weekday.optional().describe('Where a week of by_day shifts is cut; mon by default'),
  whole_shifts: z.boolean().optional().describe('from and until choose shifts by their start and cut none short'),
  first_turn: z.int().min(0).optional().describe('Which turn goes first, counted from 0'),
  level: level.optional().describe('Higher wins, equals are all on call; by default above every earlier layer'),
  timezone: timezone.optional(),
});
export type LayerConfig = z.infer<typeof layerConfig>;

export const overrideConfig = z.strictObject({
  id: partId,
  name: name.optional(),
  user: pagedUser.optional(),
  users: z.array(pagedUser).max(100).optional().describe('In place of user, for several people'),
  from: wallTime,
  to: wallTime,
  level: level.optional().describe('As for layers: by default a later override wins'),
  timezone: timezone.optional(),
});

const calendarUrl = z
  .string()
  .max(4096)
  .refine(
    (text) => /^(https?|webcal):\/\//i.test(text) && URL.canParse(text),
    'expected an http://, https:// or webcal:// address',
  );

const calendarConfig = z.strictObject({
  // Google and Outlook put the key to a private calendar in the path.
  url: secret(calendarUrl).optional(),
  file: z.string().max(4096).startsWith('/', "give the file's full path on the daemon's machine").optional(),
  refresh: positiveDuration
    .refine((text) => (parseDuration(text) ?? 0) >= MINUTE, 'refresh at most once a minute')
    .optional()
    .describe('10m by default'),
});
export type CalendarConfig = z.infer<typeof calendarConfig>;

/** The keys of a schedule that hold a calendar, lowest first. */
export const CALENDARS = ['calendar', 'overrides_calendar'] as const;
export type CalendarSlot = (typeof CALENDARS)[number];

const scheduleFields = z.strictObject({
  name,
  description: z.string().max(2000).optional(),
  team: nameOf('teams').optional(),
  timezone: timezone.optional().describe('UTC by default'),
  layers: z.array(layerConfig).max(2000).optional().describe('A later layer wins where it has someone'),
  overrides: z.array(overrideConfig).max(10_000).optional(),
  calendar: calendarConfig.optional().describe('Shifts from iCalendar, beneath any layers'),
  overrides_calendar: calendarConfig.optional().describe('Overrides from iCalendar, above the layers'),
  allow_gaps: z.boolean().optional().describe('Times with nobody on call are meant, and raise no warning'),
  notices: z
    .strictObject({
      before: z
        .array(positiveDuration.refine((text) => (parseDuration(text) ?? 0) <= 4 * WEEK, 'at most 4w'))
        .max(5)
        .optional()
        .describe('Tell people this long before they go on call'),
      handoff: z.boolean().optional().describe('Tell people as they go on and off call'),
    })
    .optional(),
});
export type ScheduleConfig = z.infer<typeof scheduleFields>;

export const scheduleConfig = scheduleFields.superRefine((schedule, context) => {
  for (const problem of scheduleProblems(schedule)) context.addIssue({ code: 'custom', ...problem });
});

/** The members of one turn, however it was written. */
export function membersOf(written: LayerConfig['rotate'][number]): (string | { schedule: string })[] {
  return Array.isArray(written) ? written : [written];
}

function* scheduleProblems(schedule: ScheduleConfig): Generator<Problem> {
  const zone = schedule.timezone ?? 'UTC';
  for (const [index, layer] of (schedule.layers ?? []).entries()) {
    for (const [key, message] of layerProblems(layer, layer.timezone ?? zone)) {
      yield { path: ['layers', index, key], message };
    }
  }
  for (const [index, override] of (schedule.overrides ?? []).entries()) {
    if ((override.user === undefined) === (override.users === undefined)) {
      yield { path: ['overrides', index], message: 'an override needs either user or users' };
    }
    if (instantOf(override.to, override.timezone ?? zone) <= instantOf(override.from, override.timezone ?? zone)) {
      const message = `the override ends (${override.to}) at or before its start (${override.from})`;
      yield { path: ['overrides', index, 'to'], message };
    }
  }
  for (const slot of CALENDARS) {
    const calendar = schedule[slot];
    if (calendar && (calendar.url === undefined) === (calendar.file === undefined)) {
      yield { path: [slot], message: 'a calendar needs either url or file' };
    }
  }
}

/** More would put one rotation's whole list on call many times over, which is a slip in a unit. */
const MOST_SHIFTS_AT_ONCE = 100;

function* layerProblems(layer: LayerConfig, zone: string): Generator<[key: keyof LayerConfig, message: string]> {
  const every = layer.every === undefined ? undefined : parseTurnLength(layer.every);
  const picksDays = (['by_day', 'by_monthday', 'by_month'] as const).find((key) => layer[key]);
  if (!layer.every && layer.rotate.length > 1) {
    yield ['rotate', 'say how often the turn passes on, such as every: 1w, or write [[a, b]] for one shared turn'];
  }
  if (!layer.start && (layer.every || layer.duration)) {
    yield [layer.every ? 'every' : 'duration', 'say when the first turn begins, such as start: 2026-01-05T09:00'];
  }
  if (picksDays && !(layer.every && layer.duration)) {
    yield [picksDays, `${picksDays} needs every and duration; to restrict a rotation, write only: [mon-fri]`];
  }
  if (layer.first_turn && layer.first_turn >= layer.rotate.length) {
    yield ['first_turn', `turns count from 0, so the last is ${layer.rotate.length - 1}`];
  }
  const begins = layer.from ?? layer.start;
  if (begins && layer.until) {
    const length = instantOf(layer.until, zone) - instantOf(begins, zone);
    if (length < 0 || (length === 0 && !layer.whole_shifts)) {
      yield ['until', `the layer ends (${layer.until}) at or before its start (${begins})`];
    }
  }
  if (!every) return;
  if (every.unit === 'ms' && every.count % MINUTE && (layer.only || layer.by_day) && layer.left_out !== 'count') {
    yield ['every', 'write whole minutes, or set left_out: count'];
  }
  const unit = { ms: 1, d: DAY, w: WEEK, mo: 28 * DAY }[every.unit];
  const apart = picksDays && every.unit !== 'ms' ? DAY : unit * every.count;
  if ((parseDuration(layer.duration ?? '') ?? 0) > apart * MOST_SHIFTS_AT_ONCE) {
    yield ['duration', `more than ${MOST_SHIFTS_AT_ONCE} shifts would run at once; shorten duration or lengthen every`];
  }
}

/** NaN for text that its own field refuses, so that no comparison adds a second complaint. */
function instantOf(text: string, zone: string): number {
  const time = parseWallTime(text);
  if (!time) return Number.NaN;
  if (time.offset !== undefined) return time.wall - time.offset;
  return DateTime.fromMillis(time.wall, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis();
}
