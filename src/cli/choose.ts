import { Refusal } from '../contract/errors.ts';
import { didYouMean } from '../contract/suggest.ts';

/** The item of this name. `listedBy` is the command that lists them, for when they are too many to name. */
export function choose<Item extends string | { name: string }>(
  items: readonly Item[],
  name: string | undefined,
  what: string,
  listedBy?: string,
): Item {
  const names = items.map((item) => (typeof item === 'string' ? item : item.name));
  const found = items[names.indexOf(name ?? '')];
  if (found !== undefined) return found;
  const hint = didYouMean(name ?? '', names) || (listedBy ? `; \`tocsin ${listedBy}\` lists them` : '');
  throw new Refusal('invalid', `There is no ${what} "${name}"${hint}.`);
}
