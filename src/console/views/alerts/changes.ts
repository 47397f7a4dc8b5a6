import { messageOf, Refusal } from '../../../contract/errors.ts';
import type { Group, GroupOutcome } from '../../../contract/groups.ts';
import { counted } from '../../../contract/text.ts';
import { Signal } from '../../shell/signal.ts';

export interface Change {
  /** The words before and after the groups' name: `Silenced` #142 `for 1h`. */
  done: [before: string, after?: string];
  /** How each group looks until the daemon has answered. */
  looks: Partial<Group>;
  send(numbers: number[]): Promise<GroupOutcome[]>;
  undo?: Change;
}

/** How long a confirmed change is shown while the stream has yet to bring it. */
const STREAM_LAG_MS = 3000;
const FRESH_MS = 60_000;

/** `#142`, or `3 alert groups` */
export function nameOf(groups: readonly { number: number }[]): string {
  return groups.length === 1 ? `#${groups[0]?.number}` : counted(groups.length, 'alert group');
}

/** Changes that show at once, go to the daemon in order, and are taken back on screen if it refuses. */
export class Changes extends Signal {
  /** The group that an undo is bringing back to the list, for the selection to return to. */
  returning: number | undefined;
  private latest: { undo: Change; groups: readonly Group[]; at: number } | undefined;
  private readonly expected = new Map<number, Partial<Group>>();
  private sending: Promise<unknown> = Promise.resolve();

  constructor(private readonly unconfirmed: Set<Promise<unknown>>) {
    super();
  }

  /** The latest change, while it is fresh in mind or its group is still the selected one. */
  undoable(selected: Group | undefined): { undo: Change; groups: readonly Group[] } | undefined {
    const { latest } = this;
    const recent = latest && performance.now() - latest.at < FRESH_MS;
    return recent || latest?.groups.some(({ number }) => number === selected?.number) ? latest : undefined;
  }

  /** The person has turned to something else, so `u` now means what they are looking at. */
  moveOn(): void {
    this.latest = undefined;
    this.returning = undefined;
  }

  shown<G extends Group>(group: G): G {
    const looks = this.expected.get(group.number);
    return looks ? { ...group, ...looks } : group;
  }

  observe(groups: readonly Group[]): void {
    for (const { number, state } of groups) {
      if (this.expected.get(number)?.state === state) this.expected.delete(number);
    }
  }

  /** Promises what to tell the person. */
  async make(groups: readonly Group[], { done, looks: given, send, undo }: Change): Promise<string> {
    const looks = { ...given };
    const numbers = groups.map(({ number }) => number);
    const earlier = this.latest;
    const latest = undo && { undo, groups, at: performance.now() };
    this.latest = latest;
    for (const number of numbers) this.expected.set(number, looks);
    this.changed();

    const sent = this.sending.then(() => send(numbers));
    this.unconfirmed.add(sent);
    this.sending = sent.catch(() => {}).finally(() => this.unconfirmed.delete(sent));
    const outcomes = await sent.catch((error) => {
      this.forget(numbers, looks);
      if (this.latest === latest) this.latest = earlier;
      throw new Refusal('failed', `${nameOf(groups)} not changed: ${messageOf(error)}`);
    });

    const made = new Set(outcomes.filter(({ changed }) => changed).map(({ number }) => number));
    const refused = outcomes.filter(({ changed }) => !changed);
    this.forget(
      refused.map(({ number }) => number),
      looks,
    );
    setTimeout(() => this.forget(numbers, looks), STREAM_LAG_MS).unref();
    const changed = groups.filter(({ number }) => made.has(number));
    if (latest) latest.groups = changed;
    const [first] = refused;
    const reason = first && `#${first.number}: ${first.reason}${refused.length > 1 ? ', and others' : ''}`;
    if (changed.length > 0)
      return [done[0], nameOf(changed), done[1], reason && `(not ${reason})`].filter(Boolean).join(' ');
    if (this.latest === latest) this.latest = earlier;
    throw new Refusal('conflict', `Nothing changed for ${reason}`);
  }

  private forget(numbers: readonly number[], looks: Partial<Group>): void {
    const mine = numbers.filter((number) => this.expected.get(number) === looks);
    for (const number of mine) this.expected.delete(number);
    if (mine.length > 0) this.changed();
  }
}
