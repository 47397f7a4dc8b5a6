// Fields that several triggers and nodes have. An expression fills a field with text, so numbers may be text.

import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { z } from 'zod';
import { DAY_NAMES } from '../../contract/schedules/time.ts';

const numeric = (value: unknown): unknown =>
  typeof value === 'string' && /^\s*-?[\d.]+\s*$/.test(value) ? Number(value) : value;

export const whole = (least: number, most: number): z.ZodType<number> =>
  z.preprocess(numeric, z.int().min(least).max(most));

export const amount = z.preprocess(numeric, z.number().min(0).max(1e9));

/** YAML reads an unquoted `200` or `true` as something else, and the author meant it as text. */
export const text = z.preprocess(
  (value) => (typeof value === 'number' || typeof value === 'boolean' ? String(value) : value),
  z.string(),
);

export const word = z.string().min(1).max(500);
export const expression = z.string().min(1);

export const isTemplate = (written: string): boolean => written.includes('{{');

/** One value or a list. Left out or empty, anything passes. */
export function anyOf<Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodType<z.output<Item>[]>> {
  const listed = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(item).max(200));
  return (listed as z.ZodType<z.output<Item>[]>).default([]);
}

/** Whether a filter made by `anyOf` lets one of these through. Case does not matter. */
export function among(wanted: readonly string[], ...found: unknown[]): boolean {
  const have = found.flat().flatMap((each) => (each === undefined || each === null ? [] : String(each).toLowerCase()));
  return wanted.length === 0 || wanted.some((each) => have.includes(each.toLowerCase()));
}

export const namedTexts = z.array(z.object({ name: word, value: text })).max(100);

export const weekdays = z.array(z.enum(DAY_NAMES)).min(1).max(7);

/** SuperPlane writes hours from UTC, which stay fixed; a zone's name follows its clock changes. */
export function zoneOf(written = 'UTC'): Zone {
  if (/^(utc|current|)$/i.test(written)) return FixedOffsetZone.utcInstance;
  const hours = Number(written);
  return hours >= -12 && hours <= 14 ? FixedOffsetZone.instance(Math.round(hours * 60)) : IANAZone.create(written);
}

export const zone = text
  .refine((written) => zoneOf(written).isValid, 'expected a zone such as Europe/Berlin, or hours from UTC such as "-5"')
  .optional()
  .describe('A zone such as Europe/Berlin, or hours from UTC; UTC unless given');
