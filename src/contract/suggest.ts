import { distance } from 'fastest-levenshtein';

const simplified = (word: string): string => word.normalize('NFKC').toLowerCase().replace(/[-_ ]/g, '');

/** Alike but for case and separators. */
export function sameWord(one: string, other: string): boolean {
  return one !== '' && simplified(one) === simplified(other);
}

/** Edits between two words, where two neighbours typed in the wrong order are one. */
function slips(typed: string, choice: string): number {
  let at = 0;
  while (at < typed.length && typed[at] === choice[at]) at++;
  const swapped = typed.slice(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.slice(at + 2);
  return Math.min(distance(typed, choice), distance(swapped, choice) + 1);
}

/** The choice that a slip of the fingers would turn into this. */
export function nearest(wrong: string, choices: Iterable<string>): string | undefined {
  const typed = simplified(wrong.slice(0, 200));
  let best: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const choice of choices) {
    const meant = simplified(choice);
    const edits = slips(typed, meant);
    // With more than a third of it changed, it is another word.
    const most = Math.max(1, Math.floor(Math.max(typed.length, meant.length) / 3));
    if (edits < least && edits <= most && edits < choice.length) [best, least] = [choice, edits];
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
