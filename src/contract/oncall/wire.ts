// What the translations between Grafana OnCall's API and tocsin's config have in common. All of them are pure.

import { z } from 'zod';
import { millis, SECOND, writeDuration } from '../duration.ts';
import { formatProblem, Refusal } from '../errors.ts';
import { parseWithProblems } from '../problems.ts';

/** An object as OnCall's API writes it. */
export type Wire = Record<string, unknown>;

export type NamedKind = 'users' | 'teams' | 'schedules' | 'chains' | 'integrations' | 'webhooks';

/** Gives the name in config of what an OnCall id stands for; undefined when there is none. */
export type Names = (kind: NamedKind, id: string) => string | undefined;
/** The reverse of `Names`. */
export type Ids = (kind: NamedKind, name: string | null | undefined) => string | null;

/** A refusal that OnCall words as `{field: [message]}`. */
export function badField(field: string, message: string): Refusal {
  return new Refusal('invalid', `${field}: ${message}`, [{ path: [field], message }]);
}

export function readWire<Value>(schema: z.ZodType<Value>, wire: unknown): Value {
  const parsed = parseWithProblems(schema, wire);
  if (parsed.problems) throw new Refusal('invalid', parsed.problems.map(formatProblem).join('; '), parsed.problems);
  return parsed.value;
}

/** OnCall's clients write "not set" as null, as empty text, or not at all. */
export function unset<Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> {
  return z.preprocess((given) => (given === null || given === '' ? undefined : given), schema.optional());
}

export const text = unset(z.string().max(50_000));
export const flag = unset(z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' }));

/** A whole number, which forms and OnCall's own answers sometimes write as text. */
export function whole(least: number, most: number): z.ZodType<number> {
  const asNumber = (given: unknown): unknown => (typeof given === 'string' && /^-?\d+$/.test(given) ? +given : given);
  return z.preprocess(asNumber, z.int().min(least).max(most));
}

export function required<Value>(field: string, value: Value | undefined): Value {
  if (value === undefined) throw badField(field, 'is missing');
  return value;
}

export function nameIn(names: Names, kind: NamedKind, field: string, id: string | undefined): string {
  const name = names(kind, required(field, id));
  if (name === undefined) throw badField(field, `none of the ${kind} has the id "${id?.slice(0, 60)}"`);
  return name;
}

export function optionalName(names: Names, kind: NamedKind, field: string, id: string | undefined): string | undefined {
  return id === undefined ? undefined : nameIn(names, kind, field, id);
}

export function durationOf(seconds: number): string {
  return writeDuration(seconds * SECOND);
}

export function secondsOf(duration: string): number {
  return Math.ceil(millis(duration) / SECOND);
}

/** Without the keys that are undefined, as a config file would have it. */
export function tidy<Value extends object>(value: Value): Value {
  return JSON.parse(JSON.stringify(value));
}
