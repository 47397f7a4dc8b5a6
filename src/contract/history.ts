import { z } from 'zod';
import { applied } from './config.ts';
import { eventType } from './events.ts';
import { instant, name } from './fields.ts';
import { operation } from './operation.ts';

export const MOST_PAST_GROUPS = 10_000;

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
    summary: 'Add alert groups that were resolved in another product, all or nothing. Nobody is paged',
    role: 'admin',
    input: z
      .strictObject({
        source: name,
        groups: z.array(pastGroup).max(MOST_PAST_GROUPS),
        config: z.record(z.string(), z.unknown()).optional().describe('Applied first, in the same commit'),
        dry_run: z.boolean().default(false),
      })
      .refine(({ config, dry_run }) => !(config && dry_run), 'try the config with config.apply and dry_run'),
    output: z.object({
      added: z.array(z.string()).describe('The ids of those that were not here'),
      too_old: z.number().describe('Past settings.retention, so left out'),
      applied: applied.nullable(),
    }),
  }),
};

export const historyAdded = eventType(
  'history.imported',
  { source: z.string(), id: z.string() },
  ({ source, id }, actor) => `${actor} imported this from ${source}, where it was ${id}`,
);
