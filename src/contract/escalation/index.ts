import { z } from 'zod';
import { httpUrl, instant, name, severity, state, time } from '../fields.ts';
import { group } from '../groups.ts';
import { operation } from '../operation.ts';
import { target } from '../targets.ts';

const number = z.int().positive();
const targets = z.array(target).min(1).max(100);

const chain = z.object({
  name: z.string(),
  team: z.string().nullable(),
  steps: z.array(z.string()).describe('Each in words'),
  integrations: z.array(z.string()).describe('Those that route to it'),
  first: z.array(z.string()).describe('Who it would page at once'),
});
export type ChainSummary = z.infer<typeof chain>;

const chainOnCall = z.object({
  chain: z.string(),
  users: z.array(z.object({ name: z.string(), step: z.number(), why: z.string() })),
  shifts: z.array(
    z.object({ schedule: z.string(), users: z.array(z.string()), start: time.nullable(), end: time.nullable() }),
  ),
});
export type ChainOnCall = z.infer<typeof chainOnCall>;

const prospect = z.object({
  at: time,
  text: z.string().describe('As the NEXT column says it'),
  pages: z.array(
    z.object({ user: z.string().nullable(), channel: z.string().nullable(), destination: z.string().nullable() }),
  ),
});
/** One moment at which something will happen if nobody acts. */
export type Prospect = z.infer<typeof prospect>;

export const escalationOperations = {
  'chains.list': operation({
    summary: 'List escalation chains',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(chain),
  }),
  'chains.oncall': operation({
    summary: 'Say who is, was or will be on call for a chain',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      chain: name,
      when: z
        .enum(['previous', 'current', 'next'])
        .default('current')
        .describe('`current`: everyone before its first wait. The others: the shifts of its first schedule'),
      at: instant.optional(),
      days: z.int().min(1).max(366).optional().describe('How far to look for the previous or next shift'),
    }),
    output: chainOnCall,
  }),
  'chains.advance': operation({
    summary: "Pass over the person whose turn it is in a chain's round robin",
    role: 'editor',
    input: z.strictObject({ chain: name, step: number.optional().describe('Counted from 1; its first round robin') }),
    output: z.object({ chain: z.string(), step: z.number(), passed: z.string(), next: z.string() }),
  }),
  'groups.escalate': operation({
    summary: "Go on to the chain's next page now; an acknowledged or silenced group fires again",
    role: 'receiver',
    input: z.strictObject({ numbers: z.array(number).min(1).max(1000) }),
    output: z.array(z.object({ number: z.number(), state, changed: z.boolean(), reason: z.string().nullable() })),
  }),
  'groups.add_responders': operation({
    summary: 'Page more people about an open alert group, whatever its state',
    role: 'receiver',
    input: z.strictObject({ number, to: targets, note: z.string().trim().min(1).max(500).optional() }),
    output: z.object({ number: z.number(), paged: z.array(z.string()) }),
  }),
  'groups.forecast': operation({
    summary: 'Say who will be paged for an alert group, and when, if nobody acts and every message arrives',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number, limit: z.int().min(1).max(100).default(20) }),
    output: z.array(prospect),
  }),
  'pages.send': operation({
    summary: 'Open an alert group that pages people, teams, schedules or a chain directly',
    role: 'receiver',
    input: z
      .strictObject({
        to: targets.optional(),
        chain: name.optional(),
        important: z.boolean().optional().describe('For everyone it pages'),
        title: z.string().trim().min(1).max(500),
        message: z.string().max(10_000).default(''),
        link: httpUrl.optional(),
        severity: severity.default('critical'),
      })
      .refine(({ to, chain }) => !to !== !chain, 'give either `to` or `chain`'),
    output: group,
  }),
};
