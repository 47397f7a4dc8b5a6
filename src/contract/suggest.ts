import { distance } from 'fastest-levenshtein';

const simplified = (word: string): string => word.normalize('NFKC').toLowerCase().replace(/[-_ ]/g, '');

/** Alike but for case and separators. */
export function sameWord(one: string, other: string): boolean {
  return one !== '' && simplified(one) === simplified(other);
}

/** The choice that a slip of the fingers would turn into this. */
export function nearest(wrong: string, choices: Iterable<string>): string | undefined {
  const typed = simplified(wrong.slice(0, 200));
  let best: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const choice of choices) {
    const edits = distance(typed, simplified(choice));
    if (edits < least && edits < choice.length) [best, least] = [choice, edits];
  }
  return best;
}

/** ` (did you mean "ada"?)`, else the choices when they are few, else nothing. */
export function didYouMean(wrong: string, choices: Iterable<string>): string {
  const all = [...choices];
  const best = nearest(wrong, all);
  if (best !== undefined) return ` (did you mean "${best}"?)`;
  return all.length > 0 && all.length <= 24 ? ` (choose from: ${all.join(', ')})` : '';
}
