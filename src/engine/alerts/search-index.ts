// Lets a search pass over most of history. For each block of groups it keeps a bit for every run of four characters in
// their text; a block that lacks one of a word's runs cannot hold the word. It is built in memory by the first search,
// so it costs ingest nothing, and it only ever says where not to look: the store still decides what matches.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type RawBuilder, sql } from 'kysely';
import { erasureEvents } from '../../contract/erasure.ts';
import { groupEvents } from '../../contract/groups.ts';
import type { Engine, View } from '../kernel.ts';

const BLOCK = 256;
const RUN = 4;
const BITS = 16;
/** How much is read before alerts get their turn again. */
const STEP = { groups: 1024, events: 16_384, blocks: 8 };
/** After these, a resolved group's text may be new. */
const REWRITES = [groupEvents.resolved.type, erasureEvents.wiped.type];

export const searchedText: RawBuilder<string> = sql`title || ' ' || integration || ' ' || labels || ' ' || message`;

/** Group numbers, both ends included. */
export interface Span {
  from: number;
  to: number;
}

/** Sigma is the one letter whose small form depends on its neighbours. */
export const foldCase = (text: string): string => text.toLowerCase().replaceAll('ς', 'σ');

function eachBit(text: string, take: (byte: number, mask: number) => void): void {
  const lower = foldCase(text);
  let run = 0;
  for (let at = 0; at < lower.length; at++) {
    run = (run << 8) | (lower.charCodeAt(at) & 0xff);
    const bit = Math.imul(run, 0x9e3779b1) >>> (32 - BITS);
    if (at >= RUN - 1) take(bit >>> 3, 1 << (bit & 7));
  }
}

export class SearchIndex {
  private static readonly all = new WeakMap<Engine, SearchIndex>();
  private readonly blocks = new Map<number, Uint8Array>();
  /** Resolved groups with a lower number are in, as they were at `event`. */
  private end = 0;
  private event = 0;
  private updating: Promise<unknown> = Promise.resolve();

  /** Renaming an integration rewrites its groups, so an index holds for one set of names. */
  private constructor(private readonly names: string) {}

  static of({ engine, config }: View): SearchIndex {
    const names = JSON.stringify(config.names('integrations'));
    const known = SearchIndex.all.get(engine);
    const index = known?.names === names ? known : new SearchIndex(names);
    SearchIndex.all.set(engine, index);
    return index;
  }

  /** Where resolved groups that hold all the words can be, lowest first. */
  async spansFor(view: View, words: readonly string[]): Promise<Span[]> {
    const updated = this.updating.then(() => this.update(view));
    this.updating = updated.catch(() => {});
    await updated;
    const bits: [number, number][] = [];
    for (const word of words) eachBit(word, (byte, mask) => bits.push([byte, mask]));
    const spans: Span[] = [];
    const holding = [...this.blocks].filter(([, held]) => bits.every(([byte, mask]) => (held[byte] ?? 0) & mask));
    for (const from of holding.map(([block]) => block * BLOCK).sort((a, b) => a - b)) {
      const last = spans.at(-1);
      if (last?.to === from - 1 && from - last.from < STEP.blocks * BLOCK) last.to += BLOCK;
      else spans.push({ from, to: from + BLOCK - 1 });
    }
    return [...spans, { from: this.end, to: Number.MAX_SAFE_INTEGER }];
  }

  private async update({ db, counters }: View): Promise<void> {
    const { event = 0, group = 0 } = counters;
    const resolved = db
      .selectFrom('groups')
      .select(['number', searchedText.as('text')])
      .where('resolved_at', 'is not', null);
    if (this.end === 0) this.event = event;
    while (this.event < event) {
      const upTo = Math.min(event, this.event + STEP.events);
      const rewritten = db
        .selectFrom('events')
        .select('group_number')
        .where((row) => row.between('id', this.event + 1, upTo))
        .where('group_number', '<', this.end)
        .where('type', 'in', REWRITES);
      await this.add(await resolved.where('number', 'in', rewritten).execute());
      this.event = upTo;
    }
    const end = group - (group % BLOCK);
    for (let from = this.end; this.end < end; ) {
      const next = resolved.where((row) => row.between('number', from, end - 1)).orderBy('number');
      const rows = await next.limit(STEP.groups).execute();
      await this.add(rows);
      if (rows.length < STEP.groups) this.end = end;
      else from = (rows.at(-1)?.number ?? end) + 1;
    }
  }

  private async add(rows: readonly { number: number; text: string }[]): Promise<void> {
    for (const { number, text } of rows) {
      const block = Math.floor(number / BLOCK);
      const held = this.blocks.get(block) ?? new Uint8Array(2 ** BITS / 8);
      this.blocks.set(block, held);
      eachBit(text, (byte, mask) => {
        held[byte] = (held[byte] ?? 0) | mask;
      });
    }
    await nextTurn();
  }
}
