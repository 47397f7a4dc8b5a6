import { type Document, isMap, isScalar } from 'yaml';
import type { z } from 'zod';
import type { Path, Problem } from '../contract/errors.ts';
import { parseWithProblems } from '../contract/problems.ts';
import { mendSpelling } from '../engine/config/spelling.ts';

function renameKey(document: Document, path: Path, to: string): void {
  const parent = document.getIn(path.slice(0, -1), true);
  const pair = isMap(parent) ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1)) : undefined;
  if (isScalar(pair?.key)) pair.key.value = to;
}

/** Mends what has only one reading, in place and keeping comments, and says what it mended. */
export function normalize(document: Document, schema: z.ZodType): Problem[] {
  const repairs: Problem[] = [];
  for (const { path, message, meant, isKey } of mendSpelling(schema, document.toJS())) {
    if (isKey) renameKey(document, path, meant);
    else document.setIn(path, meant);
    repairs.push({ path, message });
  }
  for (const { path, message } of parseWithProblems(schema, document.toJS()).problems ?? []) {
    const node = document.getIn(path, true);
    if (!isScalar(node)) continue;
    if (node.value === null && node.source === '') {
      document.deleteIn(path);
      repairs.push({ path, message: 'had no value, and is left out' });
    } else if (typeof node.value === 'number' && /in quotes/.test(message)) {
      // As it was typed, since YAML has already dropped a phone number's + or leading zeros.
      Object.assign(node, { value: node.source, type: 'QUOTE_DOUBLE' });
      repairs.push({ path, message: 'is text, and is put in quotes' });
    }
  }
  return repairs;
}
