import { plainLine } from '../contract/text.ts';
import type { EventRow, Tables } from '../store/tables.ts';
import type { Change } from './kernel.ts';

/** Shorter words are only known for a quote when they stand alone. */
const SHORTEST_WITHIN = 8;
/** A quote may be cut short, so this much of its start is enough to know it by. */
const OPENING = 100;
const MOST_LINES = 50;

/** What quotes a wiped group without being about it: its incidents, and the pages that were sent for it. */
export interface Quoting {
  incidents: number[];
  groups: number[];
}

/** Takes a wiped group's title and message out of other text, and leaves what people wrote around them. */
export class Scrub {
  private readonly quotes: string[];

  constructor(
    quotes: string[],
    readonly instead: string,
  ) {
    const spellings = quotes.flatMap((quote) => [
      quote.trim(),
      plainLine(quote).trim(),
      JSON.stringify(quote.trim()).slice(1, -1),
    ]);
    // A timeline shows the last line of what a script printed.
    const lines = quotes.flatMap((quote) => quote.split('\n').slice(-MOST_LINES)).map((line) => line.trim());
    spellings.push(...lines.filter((line) => line.length >= SHORTEST_WITHIN));
    this.quotes = [...new Set(spellings)].filter(Boolean).sort((a, b) => b.length - a.length);
  }

  text(written: string): string {
    return this.quotes.reduce((text, quote) => {
      if (quote.length < SHORTEST_WITHIN) return text.trim() === quote ? this.instead : text;
      const opening = quote.slice(0, OPENING);
      let [kept, from] = ['', 0];
      for (let at = text.indexOf(opening); at >= 0; at = text.indexOf(opening, from)) {
        let length = opening.length;
        while (length < quote.length && text[at + length] === quote[length]) length++;
        [kept, from] = [kept + text.slice(from, at) + this.instead, at + length];
      }
      return kept + text.slice(from);
    }, written);
  }

  /** Each string in it, but for those that code reads: a title such as "resolved" must not change a state. */
  json(stored: string): string {
    const fixed = /^(id|type|state|status|severity|kind|visibility|source|news|channel|from|to|user|slug)$/;
    return JSON.stringify(
      JSON.parse(stored, (key, value) => (typeof value === 'string' && !fixed.test(key) ? this.text(value) : value)),
    );
  }

  events(change: Change, rows: EventRow[]): Promise<void> {
    const scrubbed = rows.map((row) => ({ ...row, text: this.text(row.text), data: this.json(row.data) }));
    return change.put('events', scrubbed, ['id']);
  }

  deliveries(change: Change, rows: Tables['deliveries'][]): Promise<void> {
    const scrubbed = rows.map((row) => ({ ...row, page: this.json(row.page) }));
    return change.put('deliveries', scrubbed, ['id']);
  }
}
