import { z } from 'zod';
import { formatDuration } from './duration.ts';
import { eventType } from './events.ts';
import { instant, labels, time } from './fields.ts';
import { operation } from './operation.ts';

export const changeOperations = {
  'changes.list': operation({
    summary: 'List change events, such as deploys, newest first',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ since: instant.optional(), limit: z.int().min(1).max(1000).default(100) }),
    output: z.array(
      z.object({
        id: z.number(),
        at: time,
        integration: z.string(),
        summary: z.string(),
        source: z.string().nullable(),
        link: z.string().nullable(),
        details: labels,
      }),
    ),
  }),
};

export const changeNearby = eventType(
  'change.nearby',
  {
    change: z.number(),
    summary: z.string(),
    link: z.string().nullable(),
    before: z.number().describe('Milliseconds before the group opened; negative if after'),
  },
  ({ summary, link, before }) =>
    `change ${formatDuration(Math.abs(before), 1)} ${before < 0 ? 'after' : 'before'} it opened: ${summary}${link ? ` ${link}` : ''}`,
);
