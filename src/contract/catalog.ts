import { z } from 'zod';
import { httpUrl, nameOf } from './fields.ts';
import { operation } from './operation.ts';

/** Each list in the config, with the label or tag that names one of its entries. */
export const CATALOG = { services: 'service', environments: 'environment', functionalities: 'functionality' } as const;
export type CatalogKind = keyof typeof CATALOG;

export const catalogEntryConfig = z.strictObject({
  name: z.string().regex(/^[\w./-]{1,200}$/, 'a catalog name is a slug, such as api-gateway'),
  description: z.string().max(1000).optional(),
  team: nameOf('teams').optional().describe('Its owner'),
  runbook: httpUrl.optional(),
});
type CatalogEntryConfig = z.infer<typeof catalogEntryConfig>;

declare module './config.ts' {
  interface Resources {
    services: CatalogEntryConfig;
    environments: CatalogEntryConfig;
    functionalities: CatalogEntryConfig;
  }
}

export const catalogEntry = z.object({
  kind: z.enum(Object.values(CATALOG)),
  name: z.string(),
  team: z.string().nullable(),
  runbook: z.string().nullable(),
});
export type CatalogEntry = z.infer<typeof catalogEntry>;

export const catalogOperations = {
  'catalog.list': operation({
    summary: 'List services, environments and functionalities, with the open alert groups that name each',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(
      catalogEntry.extend({
        description: z.string().nullable(),
        groups: z.array(z.number()).describe('Most urgent first'),
      }),
    ),
  }),
};
