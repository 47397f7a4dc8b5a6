import { DateTime } from 'luxon';
import { z } from 'zod';
import { DAY, HOUR, iso, MINUTE, SECOND } from '../../../contract/duration.ts';
import { DAY_NAMES } from '../../../contract/schedules/time.ts';
import { amount, weekdays, zone, zoneOf } from '../fields.ts';
import { defineNode, emit } from '../kinds.ts';

const UNITS = { seconds: SECOND, minutes: MINUTE, hours: HOUR };
const LONGEST = 366 * DAY;
const instantOf = (text: string): number => DateTime.fromISO(text.trim().replace(' ', 'T'), { zone: 'utc' }).toMillis();

export const wait = defineNode({
  name: 'wait',
  about: 'Waits for a time, or until one; a year at most',
  fields: z.object({
    mode: z.enum(['interval', 'countdown']).default('interval'),
    waitFor: amount.optional().describe('For an interval'),
    unit: z.enum(['seconds', 'minutes', 'hours']).default('seconds'),
    waitUntil: z
      .string()
      .refine((text) => text === '' || !Number.isNaN(instantOf(text)), 'expected a time such as 2026-01-05T09:00:00Z')
      .optional()
      .describe('For a countdown'),
  }),
  check(written) {
    const needed = written.mode === 'countdown' ? 'waitUntil' : 'waitFor';
    return written[needed] === undefined || written[needed] === '' ? [needed, 'is missing'] : undefined;
  },
  channels: ['default'],
  waits: true,
  pushable: true,
  example: {
    type: 'wait.finished',
    data: {
      started_at: '2026-01-05T10:00:00.000Z',
      finished_at: '2026-01-05T10:05:00.000Z',
      result: 'completed',
      reason: 'timeout',
      actor: null,
    },
  },
  start({ settings: { mode, waitFor = 0, unit, waitUntil = '' }, change: { now } }) {
    const until = mode === 'countdown' ? instantOf(waitUntil) : now + waitFor * UNITS[unit];
    if (!(until - now <= LONGEST)) throw new Error('a wait needs an end within a year');
    if (until < now) throw new Error(`${iso(until)} has passed already`);
    return { wait: until };
  },
  wake: ({ startedAt, change }, by) =>
    emit(
      'default',
      'wait.finished',
      {
        started_at: iso(startedAt),
        finished_at: iso(change.now),
        result: 'completed',
        reason: by ? 'manual_override' : 'timeout',
        actor: by ? { display_name: by, email: change.config.get('users', by)?.email ?? null } : null,
      },
      by && `pushed through by ${by}`,
    ),
});

const RANGE = /^\s*([01]?\d|2[0-3]):([0-5]\d)\s*-\s*([01]?\d|2[0-3]):([0-5]\d)\s*$/;

const gateFields = z.object({
  days: weekdays,
  timeRange: z
    .string()
    .regex(RANGE, 'expected two times, such as 09:00-17:00')
    .default('00:00-23:59')
    .describe('The last minute is inside. An end before the start is on the next day'),
  timezone: zone,
  excludeDates: z
    .array(z.string().regex(/^(0?[1-9]|1[0-2])[/-](0?[1-9]|[12]\d|3[01])$/, 'expected month/day, such as 12/25'))
    .max(366)
    .default([]),
});

/** `now` itself while the gate is open. */
function opensAt({ days, timeRange, timezone, excludeDates }: z.infer<typeof gateFields>, now: number): number {
  const [hour = 0, minute = 0, lastHour = 0, lastMinute = 0] = RANGE.exec(timeRange)?.slice(1).map(Number) ?? [];
  const overnight = lastHour * 60 + lastMinute < hour * 60 + minute;
  const excluded = new Set(excludeDates.map((date) => String(date.split(/[/-]/).map(Number))));
  const today = DateTime.fromMillis(now, { zone: zoneOf(timezone) }).startOf('day');
  for (let ahead = -1; ahead <= 373; ahead++) {
    const day = today.plus({ days: ahead });
    if (!days.some((name) => name === DAY_NAMES[day.weekday - 1]) || excluded.has(`${day.month},${day.day}`)) continue;
    const last = day.plus({ days: Number(overnight) }).set({ hour: lastHour, minute: lastMinute });
    if (now < last.toMillis() + MINUTE) return Math.max(now, day.set({ hour, minute }).toMillis());
  }
  throw new Error('the gate does not open within a year');
}

export const timeGate = defineNode({
  name: 'timeGate',
  about: 'Waits for certain days and hours',
  fields: gateFields,
  channels: ['default'],
  waits: true,
  pushable: true,
  example: { type: 'timegate.finished', data: {} },
  alsoReads: (_, input) => input,
  start({ settings, change, inputs }) {
    const at = opensAt(settings, change.now);
    return at > change.now
      ? { wait: at, note: 'the gate is shut' }
      : emit('default', 'timegate.finished', inputs[0]?.data);
  },
  wake({ settings, change }, by) {
    // The daemon may have been away for the whole of the opening.
    const at = by ? change.now : opensAt(settings, change.now);
    if (at > change.now) return { wait: at, note: 'the gate is shut' };
    return emit('default', 'timegate.finished', {}, by && `pushed through by ${by}`);
  },
});
