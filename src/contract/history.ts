import { z } from 'zod';
import { eventType } from './events.ts';
import { instant, name } from './fields.ts';
import { operation } from './operation.ts';

export const MOST_PAST_GROUPS = 500;

const pastGroup = z.strictObject({
  id: z.string().min(1).max(64).describe('As its source knows it; a group with this id is never added again'),
  integration: name,
  title: z.string().max(500),
  link: z
    .string()
    .max(4096)
    .regex(/^https?:\/\//)
    .optional(),
  alerts_count: z
    .int()
    .min(0)
    .max(2 ** 31 - 1),
  created_at: instant,
  acknowledged_at: instant.optional(),
  acknowledged_by: name.optional(),
  resolved_at: instant,
  resolved_by: name.optional(),
});
export type PastGroup = z.infer<typeof pastGroup>;

export const historyOperations = {
  'groups.import': operation({
    summary: 'Add alert groups that were resolved in another product. Nobody is paged',
    role: 'admin',
    input: z.strictObject({ source: name, groups: z.array(pastGroup).max(MOST_PAST_GROUPS) }),
    output: z.object({ added: z.number(), too_old: z.number().describe('Past settings.retention, so left out') }),
  }),
};

export const historyAdded = eventType(
  'history.imported',
  { source: z.string(), id: z.string() },
  ({ source, id }, actor) => `${actor} imported this from ${source}, where it was ${id}`,
);
