import { z } from 'zod';
import { duration, instant, mapOf, name, positiveDuration } from '../fields.ts';
import { CHANNELS } from '../personal-rules.ts';

const happening = z
  .strictObject({
    after: duration.describe('From the start of the test'),
    integration: name.optional().describe("For a payload; the test's own unless given"),
    payload: z.unknown().optional(),
    ack: name.optional().describe('This person acknowledges every open group'),
    resolve: name.optional().describe('This person resolves every open group'),
  })
  .refine(
    ({ payload, ack, resolve }) => [payload, ack, resolve].filter((each) => each !== undefined).length === 1,
    'give exactly one of payload, ack and resolve',
  );

const expected = z
  .strictObject({
    user: name.optional(),
    channel: z
      .enum(['console', ...CHANNELS])
      .optional()
      .describe('Left out, it covers all their pages in that time'),
    destination: name.optional(),
    by: duration.default('0s').describe('At the latest, from the start of the test'),
    not_before: duration.default('0s'),
  })
  .refine(({ user, destination }) => Boolean(user) !== Boolean(destination), 'name either a user or a destination');
export type ExpectedPage = z.infer<typeof expected>;

/** YAML's own timestamps may have a space for the T. */
const timestamp = z
  .string()
  .max(64, { abort: true })
  .overwrite((text) => text.replace(/^([\d-]{10}) /, '$1T'))
  .pipe(instant);

const pagingTest = z.strictObject({
  name,
  at: timestamp,
  integration: name,
  payload: z.unknown().refine((given) => given !== undefined && given !== null, 'give a body as its sender posts it'),
  transposer: name.optional(),
  at_console: z.array(name).max(100).default([]),
  failing: z.array(name).max(100).default([]).describe('Destinations that refuse every message'),
  later: z.array(happening).max(1000).default([]),
  for: positiveDuration.optional().describe('How long to watch: until the last expected page, or 1d if none is'),
  others: z.enum(['fail', 'allow']).default('fail').describe('What a page that is not expected does'),
  expect: z.array(expected).max(1000),
});
export type PagingTest = z.infer<typeof pagingTest>;

const path = z.string().min(1).max(4096);

export const pagingTests = z.strictObject({
  config: z
    .union([path, z.array(path).min(1).max(50)])
    .describe('Config files, relative to this one, applied in order'),
  calendars: mapOf(name, path, 1000)
    .default({})
    .describe('For each schedule that has a calendar, a file to stand for it'),
  tests: z.array(pagingTest).min(1).max(1000),
});

export interface TestResult {
  name: string;
  passed: boolean;
  /** Both timelines in one, by milliseconds from the start. */
  timeline: { after: number; result: 'met' | 'allowed' | 'missing' | 'unexpected'; page: string }[];
  /** For a test that failed, how its groups were routed and why the people expected were not paged. */
  why: string[];
}
