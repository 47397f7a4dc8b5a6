// Replay runs in the caller's process. The daemon only hands over its history, a page at a time.
import { z } from 'zod';
import { event } from '../events.ts';
import { instant, labels, positiveDuration, time } from '../fields.ts';
import { operation } from '../operation.ts';

export const pastTime = z
  .string()
  .max(64, { abort: true })
  .refine(
    (text) => instant.safeParse(text).success || positiveDuration.safeParse(text).success,
    'expected how long ago, such as 12h or 30d, or a time such as 2026-01-05T09:00:00Z',
  )
  .describe('How long ago, such as 30d, or a time with an offset');

const id = z.int().min(0);
const ids = z.object({ after: id, last: id });
const row = z.record(z.string(), z.unknown());
const resources = z
  .array(z.object({ kind: z.string(), name: z.string(), id: z.string(), value: z.unknown() }))
  .describe('With secrets masked');
// A replay needs all of it: everyone's contacts, and what restricted teams own.
const reading = { role: 'admin', reads: true } as const;

export const historyOperations = {
  'history.begin': operation({
    summary: 'Give what a replay starts from: the config, covers and silences, and where the history lies',
    ...reading,
    input: z.strictObject({
      since: pastTime,
      config: row.optional().describe('A candidate, planned as `apply` would. Left out: the config of the time'),
      prune: z.boolean().default(false),
    }),
    output: z.object({
      since: time,
      until: time,
      missing: z.array(z.string()).describe('Why it starts later than was asked, if it does'),
      resources,
      events: ids,
      signals: ids,
      standing: z.array(event).describe('The silences and modes in force at the start, as the events that make them'),
      overrides: z.array(row),
      swaps: z.array(row),
      stays: z
        .array(z.object({ user_name: z.string(), from_at: z.number(), to_at: z.number() }))
        .describe('At a console'),
      calendars: z.array(row),
    }),
  }),
  'history.events': operation({
    summary: 'Give the events that replay needs from the next 2,000 in the log',
    ...reading,
    input: z.strictObject(ids.shape),
    output: z.object({ events: z.array(event), after: id }),
  }),
  'history.signals': operation({
    summary: 'Give the next stored payloads, up to 500',
    ...reading,
    input: z.strictObject(ids.shape),
    output: z.array(row),
  }),
  'history.config': operation({
    summary: 'Give a past version of the config',
    ...reading,
    input: z.strictObject({ version: id }),
    output: resources,
  }),
  'history.calendar': operation({
    summary: 'Give the text of a stored copy of a calendar',
    ...reading,
    input: z.strictObject({ id }),
    output: z.object({ body: z.string().nullable() }),
  }),
};

const load = z.object({ pages: z.number(), night: z.number().describe("From 22:00 to 07:00 in the person's zone") });
const side = load.extend({ groups: z.number() });
const compared = z.array(z.object({ name: z.string(), actual: load, replayed: load }));

const worse = z.object({
  number: z.number().describe('Of the group that it was in'),
  title: z.string(),
  fingerprint: z.string(),
  labels,
  at: time.describe('When it arrived'),
  paged: z.array(z.string()).describe('Whom it did page'),
  why: z.string(),
});

export const replayReport = z.object({
  since: time,
  until: time,
  payloads: z.number(),
  same: z.boolean().describe('Every group pages the same people, on the same channels, as often'),
  actual: side,
  replayed: side,
  people: compared,
  destinations: compared,
  lost_count: z.number(),
  lost: z.array(worse).describe('Each alert that paged someone, and would reach nobody; at most 1,000'),
  later_count: z.number(),
  later: z.array(worse).describe('Would page only after the moment at which someone really took it; at most 1,000'),
  missing: z.array(z.string()).describe('What the history lacks'),
  notes: z.array(z.string()),
});
export type ReplayReport = z.infer<typeof replayReport>;
