import { z } from 'zod';
import type { Path } from '../../contract/errors.ts';

/** A text field that contract/fields.ts marked as a secret, the name of another resource, or code. */
export interface Mark {
  path: Path;
  value: unknown;
  secret: boolean;
  names?: string;
  paged?: boolean;
  language?: string;
}

type Node = Record<string | number, unknown>;
const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null;

function branchFor(union: z.ZodUnion, value: unknown): z.core.$ZodType | undefined {
  if (union instanceof z.ZodDiscriminatedUnion && isNode(value)) {
    const key = union.def.discriminator;
    return union.options.find((option) => option._zod.propValues?.[key]?.has(value[key] as string));
  }
  return union.options.find((option) => z.safeParse(option, value).success);
}

function hasCredentials(value: unknown): boolean {
  if (typeof value !== 'string' || !URL.canParse(value)) return true;
  const { username, password, search } = new URL(value);
  return Boolean(username || password || search);
}

/** Every marked field of a value, those left out of it included. */
export function* marksIn(schema: z.core.$ZodType | undefined, value: unknown, path: Path = []): Generator<Mark> {
  if (schema instanceof z.ZodString) {
    const meta = schema.meta() ?? {};
    const secret = meta['x-secret'] === 'credentials' ? hasCredentials(value) : meta['x-secret'] === true;
    const { 'x-names': names, 'x-paged': paged, 'x-language': language } = meta;
    if (secret || names || language) yield { path, value, secret, names, paged, language } as Mark;
  } else if (schema instanceof z.ZodObject) {
    if (!isNode(value)) return;
    for (const [key, field] of Object.entries(schema.shape)) yield* marksIn(field, value[key], [...path, key]);
  } else if (schema instanceof z.ZodArray) {
    if (!Array.isArray(value)) return;
    for (const [index, item] of value.entries()) yield* marksIn(schema.element, item, [...path, index]);
  } else if (schema instanceof z.ZodRecord) {
    if (!isNode(value)) return;
    for (const [key, item] of Object.entries(value)) yield* marksIn(schema.valueType, item, [...path, key]);
  } else if (schema instanceof z.ZodUnion) {
    yield* marksIn(branchFor(schema, value), value, path);
  } else if (schema instanceof z.ZodPipe) {
    yield* marksIn(schema.out, value, path);
  } else if (schema && 'unwrap' in schema && typeof schema.unwrap === 'function') {
    yield* marksIn(schema.unwrap(), value, path);
  }
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((node, key) => (isNode(node) ? node[key] : undefined), root);
}

/** Sets or, given undefined, deletes a field whose parent exists. */
export function setAt(root: unknown, path: Path, value: unknown): void {
  const [parent, key] = [valueAt(root, path.slice(0, -1)), path.at(-1)];
  if (!isNode(parent) || key === undefined) return;
  if (value === undefined) delete parent[key];
  else parent[key] = value;
}
