import { allGroups } from '../../../client/groups.ts';
import { Refusal } from '../../../contract/errors.ts';
import type { Group, GroupFilter } from '../../../contract/groups.ts';
import { REACTION_MS } from '../../shell/common-keys.ts';
import type { Update } from '../../shell/session.ts';
import type { Shell } from '../../shell/shell.ts';
import { Signal } from '../../shell/signal.ts';
import { Changes } from './changes.ts';
import { Details } from './details.ts';
import { parseFilter } from './filter.ts';
import { sourceOf } from './source.ts';
import { GroupWindow, type Source } from './window.ts';

/** The most that one operation takes. */
const MOST_MARKS = 10_000;

/** The Alerts view's state: the filter, the window on its rows, the marks and the changes under way. */
export class AlertList extends Signal {
  readonly window = new GroupWindow();
  readonly changes: Changes;
  readonly details: Details;
  readonly marks = new Map<number, Group>();
  filter = '';
  /** On a read-only console the selection stays on the top row until someone moves it. */
  private followsTop: boolean;
  private applied: { filter: GroupFilter; source: Source } | undefined;
  private requests = 0;

  constructor(private readonly shell: Shell) {
    super();
    this.changes = new Changes(shell.unconfirmed);
    this.details = new Details(shell.client);
    this.followsTop = shell.surroundings.readOnly;
    for (const part of [this.window, this.changes]) part.watch(() => this.changed());
  }

  /** Throws, and keeps the filter it had, if the text is no filter. */
  setFilter(text: string): Promise<void> {
    return this.shell.wait(this.load(text.trim()));
  }

  private async load(text: string): Promise<void> {
    const { client, session, preferences } = this.shell;
    const request = ++this.requests;
    const me = session.me ?? (text.includes('mine') ? await client.call('session.whoami', {}) : undefined);
    const filter = parseFilter(text, me?.name, session.now());
    const source = await sourceOf(client, filter, preferences.values.sort);
    if (request !== this.requests) return;
    await this.window.open(source);
    if (request !== this.requests) return;
    if (this.window.error && this.window.loaded) throw new Refusal('failed', this.window.error);
    if (text !== this.filter) this.marks.clear();
    [this.filter, this.applied] = [text, { filter, source }];
    this.changes.moveOn();
    this.changed();
  }

  private async reload(): Promise<void> {
    const before = this.window.selected;
    await this.setFilter(this.filter);
    if (before && before.id !== this.window.selected?.id) this.window.slidAt = performance.now();
  }

  receive(update: Update): void {
    const { window, marks } = this;
    if (update.reset) marks.clear();
    this.changes.observe(update.groups);
    for (const group of update.groups) {
      if (!marks.has(group.number)) continue;
      if (this.applied?.source.holds(group)) marks.set(group.number, group);
      else marks.delete(group.number);
    }
    window.apply(update);
    this.followUndo(update);
    this.details.outdate(update.fresh || update.reset ? undefined : update.groups);
    if (update.reset || (window.error && !window.loaded)) void this.shell.attempt(() => this.reload());
    else if (window.error) window.retry();
    if (!this.followsTop) return;
    if (window.unsettled) window.settle();
    if (window.index > 0) void window.select(Number.NEGATIVE_INFINITY);
  }

  /** Left on the neighbour, the selection would take the key that is meant for the group just brought back. */
  private followUndo({ groups }: Update): void {
    const { changes, window } = this;
    const group = groups.find(({ number }) => number === changes.returning);
    if (!group || group.state === 'resolved') return;
    changes.returning = undefined;
    const at = window.rows.findIndex(({ number }) => number === group.number);
    if (at < 0 || at === window.index) return;
    this.select(at);
    window.slidAt = performance.now();
  }

  select(index: number): void {
    this.followsTop = this.shell.surroundings.readOnly && index <= 0;
    this.changes.moveOn();
    this.window.slidAt = Number.NEGATIVE_INFINITY;
    const moving = this.window.select(index);
    if (moving) void this.shell.wait(moving);
  }

  /** Refuses a key that was on its way while the selection fell to another row. */
  guard(): void {
    if (performance.now() - this.window.slidAt > REACTION_MS) return;
    this.window.slidAt = Number.NEGATIVE_INFINITY;
    throw new Refusal('conflict', `The selection has just moved to #${this.window.selected?.number}; press again.`);
  }

  mark(groups: readonly Group[], on: boolean): void {
    for (const group of groups) {
      if (!on) this.marks.delete(group.number);
      else if (this.marks.size < MOST_MARKS) this.marks.set(group.number, group);
    }
    if (on) this.changes.moveOn();
    this.changed();
  }

  /** From the nearest mark to the selection. */
  markRange(): void {
    const { rows, index } = this.window;
    const marked = rows.flatMap(({ number }, at) => (this.marks.has(number) && at !== index ? at : []));
    const [nearest = index] = marked.sort((a, b) => Math.abs(a - index) - Math.abs(b - index));
    this.mark(rows.slice(Math.min(nearest, index), Math.max(nearest, index) + 1), true);
  }

  async markAll(): Promise<string | undefined> {
    const { applied } = this;
    if (!applied) return undefined;
    const { client, preferences } = this.shell;
    const input = { ...applied.filter, sort: preferences.values.sort };
    const groups = await this.shell.wait(allGroups(client, input, MOST_MARKS));
    if (applied !== this.applied) return undefined;
    this.mark(groups, true);
    return groups.length < MOST_MARKS ? undefined : 'Marked the first 10,000, the most that one action takes';
  }

  unmark(): void {
    this.marks.clear();
    this.changed();
  }
}
