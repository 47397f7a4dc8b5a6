import { messageOf } from '../../../contract/errors.ts';
import type { Group } from '../../../contract/groups.ts';
import type { Frame } from '../../../contract/stream.ts';
import { Signal } from '../../shell/signal.ts';

/** Where a group sorts; compared number by number. */
export type Place = readonly [number, number];

export interface Page {
  /** In list order. */
  groups: Group[];
  more: boolean;
  last_event: number;
}

/** One filter in one order. */
export interface Source {
  holds(group: Group): boolean;
  placeOf(group: Group): Place;
  /** The groups just after `from`, or just before it. With no `from`, the list's first or last. */
  page(from: Group | undefined, backward: boolean): Promise<Page>;
}

interface Entry {
  group: Group;
  /** The group as it was when it took its place. It differs only on the selected row, which holds still. */
  placed: Group;
}

/** Rows kept on each side of the selection. */
const KEPT = 300;
/** The next page is asked for when the selection is this near an edge. */
const AHEAD = 100;
/** The furthest that one key moves: a page of the tallest screen. */
const REACH = 70;

/**
 * The part of the list around the selection, kept current from the stream. It holds a few hundred groups however
 * many there are, and slides as the selection moves.
 */
export class GroupWindow extends Signal {
  rows: Group[] = [];
  index = 0;
  loaded = false;
  error: string | undefined;
  /** When the selection last fell to another row because its own had gone. */
  slidAt = Number.NEGATIVE_INFINITY;

  private source: Source | undefined;
  private entries = new Map<number, Entry>();
  private chosen: number | undefined;
  /** Every matching group between these two is held. Undefined is that end of the whole list. */
  private first: Group | undefined;
  private last: Group | undefined;
  /** What the stream said while a page was on its way. */
  private loading: { frames: Pick<Frame, 'groups' | 'last_event'>[] } | undefined;
  private extending: Promise<void> | undefined;

  get selected(): Group | undefined {
    return this.rows[this.index];
  }

  get whole(): boolean {
    return !this.first && !this.last;
  }

  /** True when the selected row is held at a place, or in a list, where it no longer belongs. */
  get unsettled(): 'moved' | 'gone' | undefined {
    const entry = this.entries.get(this.chosen ?? 0);
    if (entry && !this.source?.holds(entry.group)) return 'gone';
    return entry && this.compare(entry.group, entry.placed) !== 0 ? 'moved' : undefined;
  }

  /** Starts again from the top, keeping the selection if it is among the first rows. */
  open(source: Source): Promise<void> {
    return this.load(source, undefined, false, () => {});
  }

  /** Returns a promise if rows that the next key could reach are still on their way. */
  select(wanted: number): Promise<void> | undefined {
    const toEnd = wanted === Number.POSITIVE_INFINITY;
    if (this.source && !Number.isFinite(wanted) && (toEnd ? this.last : this.first)) {
      return this.load(this.source, undefined, toEnd, (groups) => {
        this.chosen = groups.at(toEnd ? -1 : 0)?.number;
      });
    }
    const left = this.entries.get(this.chosen ?? 0);
    // An end is whichever row is there once the one being left has taken its true place.
    this.index = Math.max(0, wanted);
    this.chosen = Number.isFinite(wanted) ? this.rows[Math.min(this.rows.length - 1, this.index)]?.number : undefined;
    if (left) this.put(left.group);
    this.arrange();
    const near = (this.last && this.rows.length - this.index < REACH) || (this.first && this.index < REACH);
    return near && this.loading ? this.extending : undefined;
  }

  /** Lets the selected row take its true place. The selection goes with it, or to a neighbour if it has left. */
  settle(): void {
    const entry = this.entries.get(this.chosen ?? 0);
    if (!entry) return;
    this.chosen = undefined;
    this.put(entry.group);
    if (this.entries.has(entry.group.number)) this.chosen = entry.group.number;
    else this.slidAt = performance.now();
    this.arrange();
  }

  retry(): void {
    this.error = undefined;
    this.arrange();
  }

  apply({ groups, last_event }: Pick<Frame, 'groups' | 'last_event'>): void {
    if (groups.length === 0) return;
    this.loading?.frames.push({ groups, last_event });
    if (groups.filter((group) => this.put(group)).length > 0) this.arrange();
  }

  private compare(a: Group, b: Group): number {
    if (!this.source) return 0;
    const [left, right] = [this.source.placeOf(a), this.source.placeOf(b)];
    return left[0] - right[0] || left[1] - right[1];
  }

  /** True if that changed what is held. */
  private put(group: Group): boolean {
    const entry = this.entries.get(group.number);
    if (entry && group.number === this.chosen) {
      entry.group = group;
      return true;
    }
    const outside =
      (this.first && this.compare(group, this.first) < 0) || (this.last && this.compare(group, this.last) > 0);
    if (outside || !this.source?.holds(group)) return this.entries.delete(group.number);
    this.entries.set(group.number, { group, placed: group });
    return true;
  }

  private arrange(): void {
    const sorted = [...this.entries.values()].sort((a, b) => this.compare(a.placed, b.placed));
    const found = sorted.findIndex(({ group }) => group.number === this.chosen);
    const at = found < 0 ? Math.max(0, Math.min(this.index, sorted.length - 1)) : found;
    const from = Math.max(0, at - KEPT);
    const kept = sorted.slice(from, at + KEPT + 1);
    // A page on its way must still join the edge that it was asked from.
    const trimmed = this.loading && sorted.length < 10 * KEPT ? sorted : kept;
    if (trimmed !== sorted) {
      if (from > 0) this.first = kept[0]?.placed;
      if (at + KEPT + 1 < sorted.length) this.last = kept.at(-1)?.placed;
      if (kept.length < sorted.length) this.entries = new Map(kept.map((entry) => [entry.group.number, entry]));
    }
    this.rows = trimmed.map(({ group }) => group);
    this.index = trimmed === sorted ? at : at - from;
    this.chosen = this.selected?.number;
    this.changed();
    if (!this.error) this.extend();
  }

  /** Asks for the next page if the selection is near an edge. */
  private extend(): void {
    if (this.loading || !this.source) return;
    if (this.last && this.rows.length - this.index < AHEAD) this.extending = this.load(this.source, this.last, false);
    else if (this.first && this.index < AHEAD) this.extending = this.load(this.source, this.first, true);
  }

  /** With `replace`, the page becomes the whole window; otherwise it is added at the edge `from`. */
  private async load(
    source: Source,
    from: Group | undefined,
    backward: boolean,
    replace?: (groups: Group[]) => void,
  ): Promise<void> {
    const loading: typeof this.loading = { frames: [] };
    this.loading = loading;
    const page = await source.page(from, backward).catch(messageOf);
    if (this.loading !== loading) return;
    this.loading = undefined;
    this.error = typeof page === 'string' ? page : undefined;
    if (typeof page === 'string') return this.changed();

    if (replace) {
      [this.source, this.first, this.last, this.index, this.loaded] = [source, undefined, undefined, 0, true];
      this.entries.clear();
      replace(page.groups);
    } else if (from !== (backward ? this.first : this.last)) return this.extend();
    if (backward) this.first = page.more ? page.groups[0] : undefined;
    else this.last = page.more ? page.groups.at(-1) : undefined;
    for (const group of page.groups) this.put(group);
    for (const { groups, last_event } of loading.frames) {
      if (last_event > page.last_event) for (const group of groups) this.put(group);
    }
    this.arrange();
  }
}
