import { distance } from 'fastest-levenshtein';
import { Refusal } from '../../contract/errors.ts';
import { plainLine } from '../../contract/text.ts';
import { cleanName } from '../draft.ts';
import { quoted } from '../sheet/rows.ts';
import { isBlank } from './cast.ts';

export interface Known {
  name: string;
  email?: string;
}

interface Doubt {
  doubt: string;
}

const EMAIL = /^[^\s@]+@[^\s@]+$/;
/** What a cell holds when it tells of a swap, and no name does. */
const REMARK = / [-–—] |->|=>|[→:]|\b(for|from|until|till|then|only|cover(s|ing)?|swap(s|ped)?|instead)\b/i;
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

/** A slip of the finger would put someone on call who does not exist. */
function isSlipFor(text: string, name: string): boolean {
  const [mine, theirs] = [keyOf(text), keyOf(name)];
  return Math.max(mine.length, theirs.length) > 3 && distance(mine, theirs) === 1;
}

/** Turns what the cells say into users' names, and guesses at nothing that could be two people. */
export class Names {
  /** Those whom the sheet names and tocsin does not know. */
  readonly added: Known[] = [];
  private readonly settled = new Map<string, string>();
  /** The lines that each name is on, by its key. */
  private readonly uses = new Map<string, { text: string; lines: Set<number> }>();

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
    const keys = new Map<string, string>();
    for (const { who, line } of cells) {
      if (who.includes('\ufffd')) {
        throw new Refusal(
          'invalid',
          `Line ${line}: ${quoted(who)} has a damaged letter; retype it, or give --encoding.`,
        );
      }
      if (!split.has(who)) split.set(who, this.partsOf(who));
      for (const text of split.get(who) ?? []) {
        if (!lines.has(text)) lines.set(text, line);
        const key = keys.get(text) ?? keyOf(text);
        keys.set(text, key);
        this.uses.set(key, { text, lines: (this.uses.get(key)?.lines ?? new Set<number>()).add(line) });
      }
      if (lines.size > MOST_PEOPLE) {
        throw new Refusal('too_large', `The sheet names over ${MOST_PEOPLE} people; pick their columns with --column.`);
      }
    }
    const fullness = (text: string): number => wordsOf(text).join(' ').length;
    const doubts = new Map<string, string>();
    for (const [cell, [family = '', given = '', ...more]] of split) {
      if (more.length > 0 || !cell.includes(',') || !this.mayBeOne(family, given)) continue;
      const fix = `add --person "${cell}=${given} ${family}" for one, or --person "${given}=${given}" for two`;
      doubts.set(keyOf(family), `Line ${lines.get(family)}: ${quoted(cell)} could be one person or two; ${fix}.`);
    }
    const remarked = cells.find(({ who }) => /\(.+\)/.test(who) && !split.get(who)?.includes(who));
    if (remarked) this.note(`words in brackets are not read, as in ${quoted(remarked.who)} on line ${remarked.line}`);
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
    return plainLine(cell.slice(0, 2000))
      .replace(/\([^()]*\)|<\/?[a-z]+>/gi, '')
      .replace(/&(nbsp|amp);/gi, (_, entity) => (entity === 'amp' ? '&' : ' '))
      .split(/[,;/&]|\+(?![^\s@]*@)| and /i)
      .map((part) => part.replace(/^[ '@*_`]+|[ .*?_`]+$/g, '').replace(/^.*<(.+@.+)>$/, '$1'))
      .filter((part) => !isBlank(part) && keyOf(part) !== '');
  }

  /** `Lee, Sam`: two strangers who are never named apart. */
  private mayBeOne(family: string, given: string): boolean {
    const [first, second] = [family, given].map((text) => [...(this.uses.get(keyOf(text))?.lines ?? [])].join());
    const isStranger = (text: string): boolean =>
      !this.settled.has(keyOf(text)) && !EMAIL.test(text) && this.fitting(text).length === 0;
    return given !== '' && wordsOf(family).length === 1 && first === second && [family, given].every(isStranger);
  }

  /** Those whose name this is, or else whom it is short for. */
  private fitting(text: string): Known[] {
    const exact = this.exactly(text);
    if (exact.length > 0) return exact;
    if (EMAIL.test(text)) return this.exactly(text.replace(/@.*/, '')).filter(({ email }) => !email);
    const words = wordsOf(text);
    return [...this.known, ...this.added].filter((person) =>
      spellings(person).some((each) => abbreviates(words, wordsOf(each))),
    );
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
    const found = this.fitting(text);
    if (found.length > 1) return unclear(found, 'could be');
    if (found[0] && exact.length === 0) this.note(`${quoted(text)} is taken to be ${found[0].name}; see --person`);
    if (found[0]) return found[0].name;
    if (REMARK.test(text) && !EMAIL.test(text)) {
      const fix = `give a part of a shift a row of its own, or add --person "${text}=NAME"`;
      return { doubt: `${quoted(text)} is more than a name; ${fix}.` };
    }
    const near: Known[] = this.known.filter(({ name }) => keyOf(name) === words[0] || isSlipFor(text, name));
    // Among newcomers, only a spelling that is used once is suspect, and `eng1` is no slip for `eng2`.
    if (near.length === 0 && this.uses.get(keyOf(text))?.lines.size === 1 && !/\d/.test(text)) {
      const usual = [...this.uses.values()].filter((other) => other.lines.size > 1 && isSlipFor(text, other.text));
      near.push(...usual.map((other) => ({ name: other.text })));
    }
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
