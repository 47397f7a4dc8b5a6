// What several commands take as arguments.
import { Refusal } from '../contract/errors.ts';
import { incidentNumberIn } from '../contract/incidents/words.ts';

/** `12` or `#12`. `listedBy` is the command that shows the numbers there are. */
export function numberIn(text: string | undefined, what: string, listedBy?: string): number {
  const digits = /^#?([1-9]\d{0,14})$/.exec(text ?? '')?.[1];
  if (digits) return Number(digits);
  throw new Refusal('invalid', `"${text}" is not ${what}${listedBy ? `; \`tocsin ${listedBy}\` shows them` : ''}.`);
}

export function limitIn(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new Refusal('invalid', `--limit: "${text}" is not a count; give a whole number from 1 up.`);
}

export function groupNumber(text: string | undefined): number {
  return numberIn(text, "an alert group's number", 'groups list');
}

export function incidentNumber(text = ''): number {
  const number = incidentNumberIn(text);
  if (number) return number;
  throw new Refusal('invalid', `"${text}" is not an incident's number, such as 4 or INC-4; see \`tocsin incidents\`.`);
}

export function parametersIn(pairs: readonly string[]): Record<string, string> {
  const entries = pairs.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new Refusal('invalid', `"${pair}" is not a parameter; write name=value.`);
    return [name, value];
  });
  return Object.fromEntries(entries);
}
