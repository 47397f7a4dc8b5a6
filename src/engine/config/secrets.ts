import type { z } from 'zod';
import { marksIn, setAt, valueAt } from './marks.ts';

/** A copy with each secret replaced by what `mask` gives, or left out. */
export function withoutSecrets(
  schema: z.ZodType,
  value: unknown,
  mask: (secret: unknown, path: (string | number)[]) => string | undefined = () => undefined,
): unknown {
  const copy = structuredClone(value);
  for (const mark of marksIn(schema, value)) {
    if (mark.secret && mark.value !== undefined) setAt(copy, mark.path, mask(mark.value, mark.path));
  }
  return copy;
}

/** A copy of `given` in which each omitted secret has its stored value. `null` removes a secret. */
export function withStoredSecrets(schema: z.ZodType, given: unknown, stored: unknown): unknown {
  const copy = structuredClone(given);
  for (const { secret, path, value } of marksIn(schema, stored)) {
    if (!secret || value === undefined || valueAt(copy, path) !== undefined) continue;
    // Another type of destination has another use for a field of that name. Only a key means the same to all.
    if (valueAt(copy, ['type']) === valueAt(stored, ['type']) || path[0] === 'key') setAt(copy, path, value);
  }
  for (const { secret, path, value } of marksIn(schema, copy)) {
    if (secret && value === null) setAt(copy, path, undefined);
  }
  return copy;
}
