import { readFileSync, statSync } from 'node:fs';
import { messageOf, Refusal } from '../contract/errors.ts';
import { decodeText } from '../contract/text.ts';

const LARGEST = 256 * 1024;

/** A small JSON file that a person may have edited. An empty one holds an empty object. */
export function readJsonFile(path: string): unknown {
  const found = statSync(path);
  if (!found.isFile() || found.size > LARGEST) throw new Refusal('too_large', 'expected a file of at most 256 KB');
  const text = decodeText(readFileSync(path));
  try {
    return JSON.parse(text.trim() ? text : '{}');
  } catch (error) {
    const lineOf = (_: string, at: string): string => `on line ${text.slice(0, Number(at)).split('\n').length}`;
    throw new Refusal('invalid', `not JSON: ${messageOf(error).replace(/(?:in JSON )?at position (\d+).*/, lineOf)}`);
  }
}
