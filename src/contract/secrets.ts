import { z } from 'zod';
import { eventType } from './events.ts';
import { mapOf, name, time } from './fields.ts';
import { operation } from './operation.ts';

/** How anything names a secret. The value itself is never part of a file that tocsin keeps or shows. */
export const secretRef = z.strictObject({ secret: name, key: name });
export type SecretRef = z.infer<typeof secretRef>;

export const MOST_SECRET_KEYS = 100;
const values = mapOf(name, z.string().min(1).max(65_536), MOST_SECRET_KEYS);

/** SuperPlane's secret file. */
export const secretFile = z.object({
  kind: z.literal('Secret'),
  metadata: z.object({ name }),
  spec: z.object({ provider: z.literal('PROVIDER_LOCAL').optional(), local: z.object({ data: values }) }),
});

const listed = z.object({ name: z.string(), keys: z.array(z.string()), updated_at: time, updated_by: z.string() });

export const secretOperations = {
  'secrets.list': operation({
    summary: 'List secrets and their keys. Nothing gives a value back',
    role: 'editor',
    reads: true,
    input: z.strictObject({}),
    output: z.array(listed),
  }),
  'secrets.set': operation({
    summary: 'Store keys of a secret, encrypted',
    role: 'admin',
    input: z.strictObject({
      name,
      values,
      replace: z.boolean().default(false).describe('Drop the keys that are not given'),
    }),
    output: listed,
  }),
  'secrets.delete': operation({
    summary: 'Delete a secret',
    role: 'admin',
    input: z.strictObject({ name }),
    output: listed,
  }),
};

export const secretEvents = {
  set: eventType(
    'secret.set',
    { name: z.string(), keys: z.array(z.string()) },
    (data, actor) => `${actor} set ${data.keys.join(', ')} in secret ${data.name}`,
  ),
  deleted: eventType('secret.deleted', { name: z.string() }, (data, actor) => `${actor} deleted secret ${data.name}`),
};
