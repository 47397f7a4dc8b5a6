import { z } from 'zod';
import type { Problem } from '../../contract/errors.ts';
import { engineParts } from '../../daemon/parts.ts';
import { loadLanguagesFor } from '../../engine/config/code.ts';
import { Config, SETTINGS } from '../../engine/config/config.ts';
import { planDocument } from '../../engine/config/document.ts';
import { configKinds } from '../../engine/config/kinds.ts';
import { features } from '../../engine/features.ts';

export async function checkConfig(document: Record<string, unknown>): Promise<Problem[]> {
  await loadLanguagesFor(document);
  const kinds = configKinds(features, engineParts(''));
  const offline = { sections: Object.keys(document) };
  return planDocument(document, { kinds, current: new Config(0, []), now: Date.now(), offline }).warnings;
}

/** The whole file as one schema, for editors. `apply` checks section by section instead. */
export function configSchema(): z.ZodType {
  const sections = configKinds(features, engineParts('')).map(({ kind, schema }) => [
    kind,
    (kind === SETTINGS ? schema : z.array(schema)).optional(),
  ]);
  return z.strictObject(Object.fromEntries(sections));
}
