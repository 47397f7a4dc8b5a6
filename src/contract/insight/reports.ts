import { z } from 'zod';
import { formatDuration } from '../duration.ts';
import { name, time } from '../fields.ts';
import { operation } from '../operation.ts';
import { pastTime } from './replay.ts';

const shift = {
  schedule: name.optional().describe("The caller's own unless given"),
  since: pastTime.optional().describe('The start of the shift unless given'),
};

const handoff = z.object({
  title: z.string(),
  schedule: z.string().nullable(),
  since: time,
  until: time,
  sections: z.array(z.object({ title: z.string(), items: z.array(z.string()) })),
  markdown: z.string(),
});
export type Handoff = z.infer<typeof handoff>;

const spread = z.object({ count: z.number(), median: z.number().nullable(), p90: z.number().nullable() });
export type Spread = z.infer<typeof spread>;

const alert = z.object({
  integration: z.string(),
  name: z.string().describe('Its alertname, or else its title'),
  groups: z.number(),
  pages: z.number(),
  night_pages: z.number(),
  flaps: z.number().describe('Groups that came back within an hour of ending by themselves'),
  ignored: z.number().describe('Groups that paged, and that nobody acted on'),
});
export type AlertFigures = z.infer<typeof alert>;

const insights = z.object({
  since: time,
  until: time,
  timezone: z.string().describe("Of the days: the caller's"),
  groups: z.number(),
  pages: z.number(),
  to_acknowledge: spread.describe('Milliseconds from opening to the first acknowledgment by a person'),
  to_resolve: spread,
  days: z.array(z.object({ day: z.string(), groups: z.number(), pages: z.number() })),
  people: z.array(
    z.object({
      name: z.string(),
      on_call_hours: z.number(),
      pages: z.number(),
      night_pages: z.number(),
      to_acknowledge: spread,
    }),
  ),
  noisiest: z.array(alert).describe('At most 100, like the two below'),
  flapping: z.array(alert),
  ignored: z.array(alert),
  missing: z.array(z.string()),
});
export type Insights = z.infer<typeof insights>;

export function spreadText({ count, median, p90 }: Spread): string {
  if (median === null || p90 === null) return 'none yet';
  return `median ${formatDuration(median)}, 9 in 10 within ${formatDuration(p90)} (of ${count})`;
}

/** The three rankings of alerts, as the command and the console both show them. */
export const RANKINGS = [
  { title: 'Noisiest', list: 'noisiest', by: 'groups' },
  { title: 'Flapping', list: 'flapping', by: 'flaps' },
  { title: 'Nobody acts on', list: 'ignored', by: 'ignored' },
] as const;

/** Anything above nothing shows. */
export function bar(value: number, most: number, width: number): string {
  return '█'.repeat(value > 0 ? Math.max(1, Math.round((value / most) * width)) : 0);
}

export const reportOperations = {
  'handoff.show': operation({
    summary: 'Give the shift on one page: what is open, what fired, and who is next',
    role: 'viewer',
    reads: true,
    input: z.strictObject(shift),
    output: handoff,
  }),
  'handoff.send': operation({
    summary: 'Send the handoff page to a destination',
    role: 'receiver',
    input: z.strictObject({ ...shift, to: name }),
    output: handoff.extend({ delivery: z.number() }),
  }),
  'insights.show': operation({
    summary: 'Give response times, load on each person, and the alerts that make most noise',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ since: pastTime.default('30d') }),
    output: insights,
  }),
  'insights.poll': operation({
    summary: 'Give the same, or within a moment how far it is; the work ends 3 seconds after the last call',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      since: pastTime.default('30d'),
      ticket: z.string().min(1).max(100).describe('Any text, the same in each call'),
    }),
    output: z.object({ done: z.number().describe('From 0 to 1'), figures: insights.nullable() }),
  }),
};
