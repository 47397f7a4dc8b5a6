import { z } from 'zod';
import { partId, positiveDuration } from './fields.ts';
import { didYouMean } from './suggest.ts';

/** The ways to reach one person through a destination. */
export const CHANNELS = ['email', 'sms', 'call', 'ntfy', 'pushover', 'telegram', 'slack', 'webhook'] as const;
export type Channel = (typeof CHANNELS)[number];

/** What a rule may name. `push` is whichever of ntfy and Pushover the person has. */
export const WAYS = ['console', ...CHANNELS, 'push'] as const;
export type Way = (typeof WAYS)[number];

// YAML reads +4915 and 0049 as numbers, and loses the plus sign or the zeros.
const text = z.string({ error: 'expected text: put it in quotes' });
const line = (most: number): z.ZodString =>
  text
    .min(1)
    .max(most, `may hold at most ${most} characters`)
    .regex(/^[^\s\p{Cc}]*$/u, 'must hold no spaces or line breaks');

export const contacts = z
  .strictObject({
    phone: text
      .regex(/^\+[1-9]\d{6,14}$/, 'expected a plus sign, a country code and digits only, such as "+15555550101"')
      .describe('For sms and call'),
    ntfy: text
      .regex(/^[-_A-Za-z0-9]{1,64}$/, "expected a topic without its server's address: 1 to 64 letters, digits, - and _")
      .describe('A topic'),
    pushover: line(100).describe('A user key'),
    telegram: line(100).describe('A chat id'),
    slack: line(100).describe('A member id, such as U024BE7LH'),
    webhook: line(4096).describe('How a webhook destination knows this person'),
  })
  .partial();

const way = z.enum(WAYS, {
  error: ({ input }) =>
    `"${input}" is no way to reach someone${didYouMean(String(input), WAYS) || `: use ${WAYS.join(', ')}`}`,
});

const spelledOut = z
  .strictObject({
    id: partId,
    by: way.optional(),
    important: z.boolean().optional().describe('Sent as an important page, whichever list it is in'),
    wait: positiveDuration.optional(),
  })
  .refine((rule) => (rule.by === undefined) !== (rule.wait === undefined), 'a rule has either `by` or `wait`');

const personalRule = z.union([way, spelledOut]);
export type PersonalRule = z.infer<typeof personalRule>;

const rules = z.array(personalRule).max(50).optional();

export const personalRules = z.strictObject({ default: rules, important: rules });
