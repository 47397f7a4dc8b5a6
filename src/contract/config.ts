import { z } from 'zod';
import { eventType } from './events.ts';
import { operation } from './operation.ts';

/** Each list in a config file, by its key. The feature that owns a list adds it here. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by declaration merging
export interface Resources {}
export type Kind = keyof Resources;

/** The `settings` section. A feature adds the settings it reads. */
export interface Settings {
  public_url?: string;
}

const problem = z.object({ path: z.array(z.union([z.string(), z.number()])), message: z.string() });

const change = z.object({
  action: z.enum(['create', 'update', 'delete']),
  kind: z.string(),
  name: z.string(),
  before: z.unknown().describe('With secrets masked; null when new'),
  after: z.unknown().describe('With secrets masked; null when deleted'),
});
export type ConfigChange = z.infer<typeof change>;

export const applied = z.object({
  dry_run: z.boolean(),
  version: z.number(),
  changes: z.array(change),
  warnings: z.array(problem),
});
export type Applied = z.infer<typeof applied>;

const document = z.record(z.string(), z.unknown());

export const configOperations = {
  'config.apply': operation({
    summary: 'Create or replace resources by name, all or nothing',
    role: 'admin',
    input: z.strictObject({
      config: document,
      dry_run: z.boolean().default(false),
      prune: z.boolean().default(false).describe('Delete what the document does not name'),
    }),
    output: applied,
  }),
  'config.export': operation({
    summary: 'Give the whole config, without keys and secrets',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: document,
  }),
  'config.edit_list': operation({
    summary: 'Add or remove one entry of a list within a resource, such as a step or a turn',
    role: 'admin',
    input: z
      .strictObject({
        kind: z.string().max(40),
        name: z.string().max(200),
        list: z
          .array(z.union([z.string().regex(/^[a-z]\w{0,40}$/), z.int().min(0)]))
          .min(1)
          .max(8)
          .describe('Its path, such as ["steps"]'),
        add: z.unknown().optional(),
        remove: z.unknown().optional().describe('Every entry equal to this'),
        position: z.int().min(1).optional().describe('Counted from 1: where to add, or alone, what to remove'),
      })
      .refine(
        ({ add, remove, position }) => (remove === undefined) !== (add === undefined && position === undefined),
        'give add, remove or position',
      ),
    output: applied,
  }),
  'config.delete': operation({
    summary: 'Delete one resource, unless another names it',
    role: 'admin',
    input: z.strictObject({ kind: z.string().max(40), name: z.string().max(200) }),
    output: applied,
  }),
};

export const configChanged = eventType(
  'config.changed',
  {
    version: z.number(),
    changes: z.array(change.pick({ action: true, kind: true, name: true })),
    renamed: z.object({ kind: z.string(), from: z.string(), to: z.string() }).optional(),
  },
  ({ version, changes }, actor) =>
    `config version ${version} by ${actor}: ${changes
      .slice(0, 5)
      .map(({ action, kind, name }) => `${action} ${kind}/${name}`)
      .join(', ')}${changes.length > 5 ? ` and ${changes.length - 5} more` : ''}`,
);
