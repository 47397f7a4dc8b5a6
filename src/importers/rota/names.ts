import { distance } from 'fastest-levenshtein';
import { Refusal } from '../../contract/errors.ts';
import { cleanName } from '../draft.ts';
import { quoted } from '../sheet/rows.ts';
import { isBlank } from './columns.ts';

export interface Known {
  name: string;
  email?: string;
}

interface Doubt {
  doubt: string;
}

const EMAIL = /^[^\s@]+@[^\s@]+$/;
const MOST_DOUBTS = 50;
const MOST_PEOPLE = 1000;

/** Alike but for case, accents and punctuation. */
function wordsOf(text: string): string[] {
  const plain = text.normalize('NFKD').replace(/[\u0300-\u036f]/g, '');
  return plain.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

const keyOf = (text: string): string => wordsOf(text).sort().join(' ');
const spellings = ({ name, email }: Known): string[] => (email ? [name, email, email.replace(/@.*/, '')] : [name]);

/** `Sam`, `Sam L` and `S. Lee` for Sam Lee. */
function abbreviates(short: string[], full: string[]): boolean {
  const fits = (word: string, at: number): boolean =>
    word === full[at] || (word.length === 1 && word === full[at]?.[0]);
  return short.some((word) => word.length > 1) && short.every(fits);
}

/** Turns what the cells say into users' names, and guesses at nothing that could be two people. */
export class Names {
  /** Those whom the sheet names and tocsin does not know. */
  readonly added: Known[] = [];
  private readonly settled = new Map<string, string>();

  constructor(
    private readonly known: readonly Known[],
    given: readonly string[],
    private readonly note: (why: string) => void,
  ) {
    for (const pair of given) {
      const [, text, name] = /^(.+)=(.+)$/.exec(pair)?.map((part) => part.trim()) ?? [];
      if (!text || !name) throw new Refusal('invalid', `Write --person "AS IN THE SHEET=NAME", not ${quoted(pair)}.`);
      this.settled.set(keyOf(text), this.exactly(name)[0]?.name ?? this.add(name));
    }
  }

  /** The people of each cell. Longer names go first, so that a short one can be found among them. */
  read(cells: readonly { who: string; line: number }[]): string[][] {
    const split = new Map<string, string[]>();
    const lines = new Map<string, number>();
    for (const { who, line } of cells) {
      if (who.includes('\ufffd')) {
        throw new Refusal(
          'invalid',
          `Line ${line}: ${quoted(who)} has a damaged letter; retype it, or give --encoding.`,
        );
      }
      if (!split.has(who)) split.set(who, this.partsOf(who));
      for (const text of split.get(who) ?? []) if (!lines.has(text)) lines.set(text, line);
      if (lines.size > MOST_PEOPLE) {
        throw new Refusal('too_large', `The sheet names over ${MOST_PEOPLE} people; pick their columns with --column.`);
      }
    }
    const fullness = (text: string): number => wordsOf(text).join(' ').length;
    const doubts = new Map<string, string>();
    for (const [text, line] of [...lines].sort(([a], [b]) => fullness(b) - fullness(a))) {
      if (this.settled.has(keyOf(text)) || doubts.has(keyOf(text))) continue;
      const found = this.find(text);
      if (typeof found === 'string') this.settled.set(keyOf(text), found);
      else doubts.set(keyOf(text), `Line ${line}: ${found.doubt}`);
    }
    // All at once, so that one more run settles them.
    if (doubts.size > 0) throw new Refusal('invalid', [...doubts.values()].slice(0, MOST_DOUBTS).join('\n'));
    return cells.map(({ who }) => (split.get(who) ?? []).flatMap((text) => this.settled.get(keyOf(text)) ?? []));
  }

  private partsOf(cell: string): string[] {
    if (this.settled.has(keyOf(cell)) || this.exactly(cell).length > 0) return [cell];
    return cell
      .slice(0, 2000)
      .replace(/\([^()]*\)|<\/?[a-z]+>/gi, '')
      .replace(/&(nbsp|amp);/gi, (_, entity) => (entity === 'amp' ? '&' : ' '))
      .split(/[,;/&]|\+(?![^\s@]*@)| and /i)
      .map((part) => part.replace(/^[ '@*_`]+|[ .*?_`]+$/g, '').replace(/^.*<(.+@.+)>$/, '$1'))
      .filter((part) => !isBlank(part) && keyOf(part) !== '');
  }

  private exactly(text: string): Known[] {
    const everyone = [...this.known, ...this.added];
    const tests: ((person: Known) => boolean)[] = [
      ({ name }) => name === text,
      ({ name, email }) => [name, email].some((each) => each?.toLowerCase() === text.toLowerCase()),
      (person) => spellings(person).some((each) => keyOf(each) === keyOf(text)),
    ];
    return tests.map((test) => everyone.filter(test)).find((found) => found.length > 0) ?? [];
  }

  private find(text: string): string | Doubt {
    const words = wordsOf(text);
    const unclear = (people: Known[], what: string, or = ''): Doubt => {
      const [names, flag] = [people.map(({ name }) => name), `--person "${text}=${people[0]?.name}"`];
      return { doubt: `${quoted(text)} ${what} ${names.join(' or ')}; add ${flag}${or}.` };
    };
    const exact = this.exactly(text);
    const found =
      exact.length > 0 || EMAIL.test(text)
        ? exact
        : [...this.known, ...this.added].filter((person) =>
            spellings(person).some((each) => abbreviates(words, wordsOf(each))),
          );
    if (found.length > 1) return unclear(found, 'could be');
    if (found[0] && exact.length === 0) this.note(`${quoted(text)} is taken to be ${found[0].name}; see --person`);
    if (found[0]) return found[0].name;
    // A slip of the finger would put someone on call who does not exist.
    const near = this.known.filter(({ name }) => {
      const [mine, theirs] = [keyOf(text), keyOf(name)];
      return keyOf(name) === words[0] || (Math.max(mine.length, theirs.length) > 3 && distance(mine, theirs) === 1);
    });
    if (near.length === 0) return this.add(text);
    return unclear(near, 'is nobody here, but may be', `, or --person "${text}=${text}" for someone new`);
  }

  private add(text: string): string {
    const plain = cleanName(text, 'unnamed').toLowerCase();
    const email = EMAIL.test(plain) ? plain : undefined;
    const short = plain.replace(/@.*/, '');
    const name = email && this.exactly(short).length === 0 ? short : plain;
    this.added.push({ name, email });
    return name;
  }
}
