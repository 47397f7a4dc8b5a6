import { Refusal } from '../contract/errors.ts';
import { incidentNumberIn } from '../contract/incidents-words.ts';

export function incidentNumber(text = ''): number {
  const number = incidentNumberIn(text);
  if (number) return number;
  throw new Refusal('invalid', `"${text}" is not an incident's number, such as 4 or INC-4; see \`tocsin incidents\`.`);
}
