import { IANAZone } from 'luxon';
import { z } from 'zod';
import { DURATION_HELP, parseDuration } from './duration.ts';
import { didYouMean } from './suggest.ts';
import { ROLES, SEVERITIES, STATES } from './words.ts';

// Config is stored as written, so that `export` gives it back: these fields check text and never convert it.

export const state = z.enum(STATES);
export const severity = z.enum(SEVERITIES);
export const role = z.enum(ROLES);
export const labels = z.record(z.string(), z.string());

/** Keys and values, with at most `most` keys. */
export function mapOf<Key extends z.core.$ZodRecordKey, Value extends z.ZodType>(
  key: Key,
  value: Value,
  most: number,
): z.ZodRecord<Key, Value> {
  return z
    .record(key, value)
    .refine((map) => Object.keys(map).length <= most, `may hold at most ${most} keys`)
    .meta({ maxProperties: most });
}

/** A time in an answer. */
export const time = z.string().meta({ format: 'date-time' });

/** A time in a request: ISO 8601 with an offset. */
export const instant = z.iso.datetime({
  offset: true,
  error: 'expected a time with an offset, such as 2026-01-05T09:00:00Z',
});

/** An accent may be typed as one character or two, and the name is the same. */
export const name = z
  .string()
  .normalize()
  .min(1)
  .max(200)
  .regex(/^[^\p{Cc}\s](\P{Cc}*[^\p{Cc}\s])?$/u, 'a name is one line, with no space at either end');

/** Keeps a route, step or layer the same thing to API clients while its neighbours move. */
export const partId = z.string().min(1).max(64).optional().describe('Set by the API; leave it as it is');

export const duration = z
  .string({ error: (issue) => (issue.input === undefined ? undefined : `not a duration: ${DURATION_HELP}`) })
  .refine((text) => parseDuration(text) !== undefined, {
    error: (issue) => `"${issue.input}" is not a duration: ${DURATION_HELP}`,
    abort: true,
  })
  .meta({ format: 'tocsin-duration' });

export const positiveDuration = duration.refine((text) => Boolean(parseDuration(text)), 'must be longer than zero');

export const timezone = z
  .string()
  .max(100, { abort: true })
  .refine((zone) => IANAZone.isValidZone(zone), {
    error: ({ input }) =>
      `"${input}" is not an IANA time zone${
        didYouMean(String(input), Intl.supportedValuesOf('timeZone')) || ', such as Europe/Berlin'
      }`,
    abort: true,
  });

export const httpUrl = z
  .string()
  .max(4096)
  .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), 'expected an http:// or https:// address');

/** The name of another resource. `apply` checks that it exists, and refuses to delete one that is named. */
export function nameOf(kind: string, options: { paged?: boolean } = {}): z.ZodString {
  return name.meta({ 'x-names': kind, ...(options.paged && { 'x-paged': true }) });
}

/** Someone who will be paged, so not a viewer. */
export const pagedUser = nameOf('users', { paged: true });

/** Left out of `export` and diffs; when a file omits it, the stored value stays. */
export function secret(schema: z.ZodString = z.string().min(1).max(16_384)): z.ZodString {
  return schema.meta({ 'x-secret': true });
}

/** An address that is a secret only when it carries a password or a query. */
export function address(schema: z.ZodString = httpUrl): z.ZodString {
  return schema.meta({ 'x-secret': 'credentials' });
}

/** Users' code, compiled at `apply` so that a mistake is reported by line. */
export function code(language: string, length = 50_000): z.ZodString {
  return z.string().max(length).meta({ 'x-language': language });
}
