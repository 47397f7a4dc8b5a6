import { z } from 'zod';
import { name, positiveDuration, time } from '../fields.ts';
import { operation } from '../operation.ts';
import { CALENDARS, type ScheduleConfig, scheduleConfig } from './config.ts';
import { reason, shift, timeRange } from './shifts.ts';
import { askedTime, wallTime } from './time.ts';

declare module '../config.ts' {
  interface Resources {
    schedules: ScheduleConfig;
  }
}

/** The longest range that can be asked for, and how far a search for the next change goes. */
export const HORIZON_DAYS = 400;

const users = z.array(z.string());
const range = {
  from: askedTime.optional().describe('Now by default'),
  to: askedTime.optional().describe('A week on by default'),
  for: positiveDuration.optional().describe('In place of to'),
};
const id = z.strictObject({ id: z.int().min(1) });
const note = z.string().max(3000).optional();

const onCallNow = z.object({
  schedule: z.string(),
  timezone: z.string(),
  users,
  until: time.nullable().describe(`When these people change; null if not within ${HORIZON_DAYS} days`),
  since: time.nullable(),
  reasons: z.array(reason),
  next: z
    .object({ users, start: time, end: time.nullable() })
    .nullable()
    .describe('The next time that someone else is on call'),
});
export type OnCallNow = z.infer<typeof onCallNow>;

const unknownName = z.object({ ...timeRange.shape, name: z.string(), why: z.string() });

const timeline = z.object({
  schedule: z.string(),
  timezone: z.string(),
  ...timeRange.shape,
  shifts: z.array(shift).describe('The final schedule: one entry for each person and shift, cut to the range'),
  gaps: z.array(timeRange),
  layers: z
    .array(
      z.object({
        kind: z.enum(['layer', 'calendar', 'overrides']),
        name: z.string(),
        id: z.string().nullable(),
        shifts: z.array(shift),
      }),
    )
    .describe('What each part would give alone, before swaps; overrides come last'),
  unknown: z.array(unknownName).describe('Shifts that name someone who cannot be paged'),
});
export type Timeline = z.infer<typeof timeline>;

const calendarStatus = z.object({
  slot: z.enum(CALENDARS),
  source: z.string().describe("The address's host, or the file"),
  checked_at: time.nullable(),
  good_at: time.nullable().describe('When it was last read without error'),
  error: z.string().nullable().describe('Why the last try failed; the last good copy still serves'),
});
export type CalendarStatus = z.infer<typeof calendarStatus>;

const summary = z.object({
  name: z.string(),
  description: z.string().nullable(),
  team: z.string().nullable(),
  timezone: z.string(),
  on_call: users,
  people: users.describe('Everyone with a shift in the next 30 days'),
  calendars: z.array(calendarStatus),
  warnings: z.array(z.string()).describe('Gaps and unknown names in the next 30 days, and failing calendars'),
});
export type ScheduleSummary = z.infer<typeof summary>;

const override = z.object({
  id: z.number().nullable().describe('Null for one written in the config'),
  schedule: z.string(),
  users,
  ...timeRange.shape,
  note: z.string().nullable(),
  created_by: z.string().nullable(),
});
export type Override = z.infer<typeof override>;

const swap = z.object({
  id: z.number(),
  schedule: z.string(),
  user: z.string().describe('Who gives the time away'),
  taker: z.string().nullable(),
  ...timeRange.shape,
  status: z.enum(['open', 'taken', 'past_due', 'deleted']),
  note: z.string().nullable(),
  shifts: z.array(timeRange).describe('The time on call that changes hands'),
  created_at: time,
  updated_at: time,
});
export type Swap = z.infer<typeof swap>;

const listing = z.strictObject({
  schedule: name.optional(),
  all: z.boolean().default(false).describe('Those that are over too'),
});

export const scheduleOperations = {
  'schedules.oncall': operation({
    summary: 'Say who is on call, why, until when, and who is next',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ schedule: name.optional(), at: askedTime.optional() }),
    output: z.array(onCallNow),
  }),
  'schedules.list': operation({
    summary: 'List schedules, with what is wrong with each',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ schedule: name.optional() }),
    output: z.array(summary),
  }),
  'schedules.shifts': operation({
    summary: "Give a schedule's shifts over a range, final and for each layer",
    role: 'viewer',
    reads: true,
    input: z.strictObject({ schedule: name, ...range }),
    output: timeline,
  }),
  'schedules.upcoming': operation({
    summary: "Give one person's present and coming times on call, in every schedule",
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      user: name.optional().describe('The caller by default'),
      days: z.int().min(1).max(HORIZON_DAYS).default(30),
    }),
    output: z.array(z.object({ schedule: z.string(), timezone: z.string(), start: time, end: time.nullable() })),
  }),
  'schedules.preview': operation({
    summary: 'Give the shifts of a schedule that is not applied. Only an admin may have its calendars fetched',
    role: 'viewer',
    input: z.strictObject({
      schedule: scheduleConfig,
      ...range,
      nested: z.array(scheduleConfig).max(100).default([]).describe('Schedules it names that are not applied either'),
      users: z
        .array(z.object({ name, email: z.string().max(254).optional() }))
        .max(100_000)
        .default([])
        .describe('People that its calendars name and that are not applied yet'),
      swaps: z
        .array(z.strictObject({ user: name, taker: name, from: wallTime, to: wallTime }))
        .max(1000)
        .default([]),
    }),
    output: timeline,
  }),
  'schedules.refresh': operation({
    summary: "Fetch a schedule's calendars now",
    role: 'editor',
    input: z.strictObject({ schedule: name }),
    output: z.array(calendarStatus),
  }),
  'schedules.feed': operation({
    summary: "Give the caller's link to an iCalendar feed: a schedule's, a person's, or by default their own",
    role: 'viewer',
    reads: true,
    input: z.strictObject({ schedule: name.optional(), user: name.optional() }),
    output: z.object({ url: z.string() }),
  }),
  'schedules.revoke_feeds': operation({
    summary: "End every feed link that a person was given. Only an admin may end someone else's",
    role: 'viewer',
    input: z.strictObject({ user: name.optional() }),
    output: z.object({ user: z.string() }),
  }),
  'schedules.ical': operation({
    summary: "Give a schedule's final shifts as iCalendar text",
    role: 'viewer',
    reads: true,
    input: z.strictObject({ schedule: name, ...range }),
    output: z.object({ text: z.string() }),
  }),
  'overrides.list': operation({
    summary: 'List present and coming overrides',
    role: 'viewer',
    reads: true,
    input: listing,
    output: z.array(override),
  }),
  'overrides.create': operation({
    summary: 'Put people on call in place of whoever is. A receiver may put only themselves',
    role: 'receiver',
    input: z.strictObject({
      schedule: name,
      users: z.array(name).min(1).max(100).optional().describe('The caller by default'),
      from: askedTime.optional().describe('Now by default'),
      to: askedTime.optional().describe('By default, the end of the shift that holds its start'),
      for: positiveDuration.optional().describe('In place of to'),
      note,
    }),
    output: override.extend({ replaces: users.describe('Who would have been on call') }),
  }),
  'overrides.delete': operation({
    summary: 'Remove an override; the part that has passed stays on record. A receiver may remove only their own',
    role: 'receiver',
    input: id,
    output: override,
  }),
  'swaps.list': operation({
    summary: 'List swap requests that are open, or taken and not over',
    role: 'viewer',
    reads: true,
    input: listing,
    output: z.array(swap),
  }),
  'swaps.request': operation({
    summary: "Ask for someone to take a person's shifts in a range. A receiver may ask only for themselves",
    role: 'receiver',
    input: z.strictObject({
      schedule: name,
      user: name.optional().describe('The caller by default'),
      from: askedTime.optional().describe('By default, the start of their next shift'),
      to: askedTime.optional().describe('By default, the end of that shift'),
      for: positiveDuration.optional().describe('In place of to'),
      note,
    }),
    output: swap,
  }),
  'swaps.take': operation({
    summary: 'Take an open swap request. A receiver may take it only for themselves',
    role: 'receiver',
    input: id.extend({ user: name.optional().describe('The caller by default') }),
    output: swap,
  }),
  'swaps.cancel': operation({
    summary: 'Withdraw a swap request, taken or not. A receiver may withdraw only one they are part of',
    role: 'receiver',
    input: id,
    output: swap,
  }),
};
