import { messageOf, Refusal, refusals } from '../contract/errors.ts';
import { plainText } from '../contract/text.ts';

/** JSON leaves C1 controls and bidi overrides as they are, and a terminal would obey them. */
export function jsonText(value: unknown, indent = 2): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value ?? null, null, indent).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escaped);
}

export function writeText(stream: NodeJS.WriteStream, text: string): void {
  if (text) stream.write(`${plainText(text).replace(/\n$/, '')}\n`);
}

/** Prints an error for a person or a script, and gives the exit code. */
export function reportError(error: unknown, json: boolean): number {
  const { code, message, problems } = error instanceof Refusal ? error : new Refusal('failed', messageOf(error));
  if (json)
    process.stderr.write(`${jsonText({ error: { code, message, ...(problems.length > 0 && { problems }) } }, 0)}\n`);
  else writeText(process.stderr, `tocsin: ${message}`);
  return refusals[code].exit;
}
