import { Cron } from 'croner';
import { DateTime, type Zone } from 'luxon';
import { z } from 'zod';
import { HOUR, MINUTE } from '../../../contract/duration.ts';
import { messageOf } from '../../../contract/errors.ts';
import type { Fields } from '../../../contract/json.ts';
import { DAY_NAMES } from '../../../contract/schedules/time.ts';
import { weekdays, whole, zone, zoneOf } from '../fields.ts';
import { defineTrigger } from '../kinds.ts';

const written = z.object({
  type: z.enum(['minutes', 'hours', 'days', 'weeks', 'months', 'cron']),
  minutesInterval: whole(1, 59).default(1),
  hoursInterval: whole(1, 23).default(1),
  daysInterval: whole(1, 31).default(1),
  weeksInterval: whole(1, 52).default(1),
  monthsInterval: whole(1, 24).default(1),
  minute: whole(0, 59).default(0),
  hour: whole(0, 23).default(0),
  weekDays: weekdays.optional(),
  dayOfMonth: whole(1, 31).default(1).describe("A shorter month's last day stands in for it"),
  cronExpression: z.string().max(200).optional().describe('Five fields, or six with seconds first'),
  timezone: zone,
});
export type Timetable = z.infer<typeof written>;

function nextByCron(line: string, place: Zone, after: number): number | undefined {
  // croner would take text with a colon for a date.
  if (line.includes(':')) throw new Error('it has a colon');
  const shift = place.isUniversal ? place.offset(after) * MINUTE : 0;
  const timezone = place.isUniversal ? 'UTC' : place.name;
  const cron = new Cron(line.trim(), { timezone, sloppyRanges: true, mode: '5-or-6-parts' });
  // Within an hour that the clock repeats, croner may offer that hour's first time round.
  const [next, later] = [after, after + HOUR].map((from) => cron.nextRun(new Date(from + shift))?.getTime());
  const found = next !== undefined && next - shift <= after ? later : next;
  return found && found - shift;
}

/** The times within the day, week or month that begins at `start`. */
function timesIn(start: DateTime, { type, hour, minute, weekDays = [], dayOfMonth }: Timetable): number[] {
  const inWeek = weekDays.map((name) => DAY_NAMES.indexOf(name)).sort();
  const inMonth = Math.min(dayOfMonth, start.daysInMonth ?? 28) - 1;
  const offsets = type === 'weeks' ? inWeek : [type === 'months' ? inMonth : 0];
  return offsets.map((days) => start.plus({ days }).set({ hour, minute }).toMillis());
}

/** The first time after `after`. Intervals count from the first time after `since`, when the schedule was set up. */
export function nextTick(table: Timetable, since: number, after: number): number | undefined {
  const place = zoneOf(table.timezone);
  const { type } = table;
  if (type === 'cron') return nextByCron(table.cronExpression ?? '', place, after);
  const setUp = DateTime.fromMillis(since, { zone: place });
  const every = table[`${type}Interval`];
  if (type === 'minutes' || type === 'hours') {
    const step = every * (type === 'hours' ? HOUR : MINUTE);
    const thisHour = setUp.startOf('hour').toMillis() + table.minute * MINUTE;
    const first = type === 'hours' ? thisHour + (thisHour > since ? 0 : HOUR) : since - (since % MINUTE) + step;
    return first + Math.max(0, Math.floor((after - first) / step) + 1) * step;
  }
  const unit = ({ days: 'day', weeks: 'week', months: 'month' } as const)[type];
  const current = setUp.startOf(unit);
  const first = timesIn(current, table).some((time) => time > since) ? current : current.plus({ [type]: 1 });
  const passed = DateTime.fromMillis(after, { zone: place }).diff(first, type).get(type);
  const round = Math.max(0, Math.floor(passed / every) - 1);
  return [0, 1, 2, 3]
    .flatMap((ahead) => timesIn(first.plus({ [type]: (round + ahead) * every }).startOf(unit), table))
    .find((time) => time > after);
}

export function tickData({ timezone }: Timetable, at: number): Fields {
  const time = DateTime.fromMillis(at, { zone: zoneOf(timezone), locale: 'en-US' });
  const [year, month, day, hour, minute, second, week_day] = time.toFormat('yyyy MMMM d HH mm ss cccc').split(' ');
  const hours = `${time.offset < 0 ? '' : '+'}${(time.offset / 60).toFixed(1)}`;
  return {
    calendar: { year, month, day, hour, minute, second, week_day },
    timezone: `GMT${hours} (UTC${time.toFormat('ZZ')})`,
  };
}

export const schedule = defineTrigger({
  name: 'schedule',
  about: 'Every so many minutes, hours, days, weeks or months, or by cron',
  fields: written.superRefine(({ type, weekDays, cronExpression, timezone }, context) => {
    const refuse = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (type === 'weeks' && !weekDays) refuse('weekDays', 'is missing');
    if (type !== 'cron' || !zoneOf(timezone).isValid) return;
    try {
      if (!cronExpression) refuse('cronExpression', 'is missing');
      else if (nextByCron(cronExpression, zoneOf(timezone), 0) === undefined)
        refuse('cronExpression', 'it never comes');
    } catch (error) {
      refuse('cronExpression', `not a cron line: ${messageOf(error).replace('CronPattern: ', '')}`);
    }
  }),
  ignores(given) {
    // An editor leaves other types' fields behind, so they are suspect only where this type's own is missing.
    const own = given.type === 'cron' ? 'cronExpression' : `${given.type}Interval`;
    if (own in given) return [];
    const others = Object.keys(given).filter((key) => key in written.shape && /Interval$|^cronExpression$/.test(key));
    return others.map((key) => [key, `the type is ${given.type}, which reads ${own}`]);
  },
  example: {
    type: 'scheduler.tick',
    data: {
      calendar: {
        year: '2026',
        month: 'January',
        day: '5',
        hour: '09',
        minute: '00',
        second: '00',
        week_day: 'Monday',
      },
      timezone: 'GMT+1.0 (UTC+01:00)',
    },
  },
});
