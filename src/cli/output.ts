import { writeFileSync } from 'node:fs';
import { errorBody, messageOf, Refusal, refusals } from '../contract/errors.ts';
import { plainText } from '../contract/text.ts';

/** JSON leaves C1 controls and bidi overrides as they are, and a terminal would obey them. */
export function jsonText(value: unknown, indent = 2): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value ?? null, null, indent).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escaped);
}

/** Whole lines, with anything that could drive a terminal taken out. */
export function safeLines(text: string): string {
  return text && `${plainText(text).replace(/\n$/, '')}\n`;
}

/** Writes to stdout, or to a file that is made only once there is something to put in it. */
export function printer(file: string | undefined): (text: string) => void {
  let flag = 'w';
  return (text) => {
    if (file === undefined || file === '-') return void process.stdout.write(text);
    try {
      // A result may be a token.
      writeFileSync(file, text, { flag, mode: 0o600 });
      flag = 'a';
    } catch (error) {
      throw new Refusal('failed', `The command ran, but its result cannot be written: ${messageOf(error)}.`);
    }
  };
}

/** Prints an error for a person or a script, and gives the exit code. */
export function reportError(error: unknown, json: boolean): number {
  const refusal = error instanceof Refusal ? error : new Refusal('failed', messageOf(error));
  if (json) process.stderr.write(`${jsonText(errorBody(refusal), 0)}\n`);
  else process.stderr.write(safeLines(`tocsin: ${refusal.message}`));
  return refusals[refusal.code].exit;
}
