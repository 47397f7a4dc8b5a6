import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { ConfigKind, Feature, Parts } from '../kernel.ts';
import { SETTINGS, singular } from './config.ts';

/** Every section of a config file. `settings` is one resource where the others are lists. */
export function configKinds(features: readonly Feature[], parts: Parts): ConfigKind[] {
  const settings = z.strictObject(Object.assign({}, ...features.map((feature) => feature.settings)));
  return [{ kind: SETTINGS, schema: settings }, ...features.flatMap((feature) => feature.kinds?.(parts) ?? [])];
}

export function kindNamed(kinds: readonly ConfigKind[], name: string): ConfigKind {
  const found = kinds.find(({ kind }) => kind === name || singular(kind) === name.replaceAll('_', ' '));
  if (found) return found;
  const names = kinds.map(({ kind }) => kind);
  throw new Refusal('invalid', `"${name}" is no kind of config${didYouMean(name, names)}.`);
}

/** One schema for resources that differ by `type`: `base`, plus the settings of that type. */
export function byType<Value>(
  base: z.ZodObject,
  types: readonly { type: string; settings?: z.ZodRawShape }[],
): z.ZodType<Value> {
  const options = types.map(({ type, settings }) => base.extend({ type: z.literal(type), ...settings }));
  return z.discriminatedUnion('type', options as unknown as [z.ZodObject]) as unknown as z.ZodType<Value>;
}
