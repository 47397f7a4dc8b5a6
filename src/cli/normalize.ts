import { isUtf8 } from 'node:buffer';
import { type Document, isMap, isScalar } from 'yaml';
import type { z } from 'zod';
import type { Path, Problem } from '../contract/errors.ts';
import { parseWithProblems } from '../contract/problems.ts';
import { decodeText } from '../contract/text.ts';
import { mendSpelling } from '../engine/config/spelling.ts';

function renameKey(document: Document, path: Path, to: string): void {
  const parent = document.getIn(path.slice(0, -1), true);
  const pair = isMap(parent) ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1)) : undefined;
  if (isScalar(pair?.key)) pair.key.value = to;
}

/** What changes just by reading the file and writing it again. */
export function resavings(bytes: Buffer): Problem[] {
  const text = decodeText(bytes);
  const isUtf16 = bytes.includes(0);
  const found = {
    'was UTF-16, and is now UTF-8': isUtf16,
    'was not UTF-8, and is read as Windows-1252; check its accented letters': !isUtf16 && !isUtf8(bytes),
    'its byte-order mark is left out': bytes.toString('hex', 0, 3) === 'efbbbf',
    'its line ends are now LF': text.includes('\r'),
    'the code fence around it is left out': text.startsWith('```'),
    'no-break spaces in its syntax are now spaces': /^[ -]*([\w.-]+:)?\u00a0/m.test(text),
  };
  return Object.entries(found).flatMap(([message, holds]) => (holds ? [{ path: [], message }] : []));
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
