import { Refusal } from '../../contract/errors.ts';
import { append } from '../../contract/grouped.ts';
import { type State, urgency } from '../../contract/words.ts';
import { prepared } from '../../store/prepared.ts';
import type { Change, Unit } from '../kernel.ts';
import type { GroupRow } from './tables.ts';

export function noSuchGroup(number: number): Refusal {
  return new Refusal('not_found', `There is no alert group #${number}; \`tocsin groups list --state all\` shows them.`);
}

const groupsNumbered = prepared((db, numbers: number[]) =>
  db.selectFrom('groups').selectAll().where('number', 'in', numbers),
);

const openGroups = prepared((db, integration: string, groupings: readonly string[]) =>
  db
    .selectFrom('groups')
    .selectAll()
    .where('integration', '=', integration)
    .where('grouping_id', 'in', groupings)
    .where('resolved_at', 'is', null),
);

/** The groups that one change works on: each is read once, changed in memory, and written with the rest. */
export class GroupSet implements Unit {
  private readonly rows = new Map<number, GroupRow>();
  private readonly byGrouping = new Map<string, GroupRow[]>();
  private readonly storedState = new Map<number, State>();
  private readonly changed = new Set<GroupRow>();
  private readonly moved = new Set<GroupRow>();

  constructor(private readonly change: Change) {}

  /** Those that exist, in the order asked for. */
  async load(numbers: Iterable<number | null>): Promise<GroupRow[]> {
    const wanted = [...new Set(numbers)].filter((number) => number !== null);
    const missing = wanted.filter((number) => !this.rows.has(number));
    if (missing.length > 0) this.keep(await groupsNumbered(this.change.db, missing));
    return wanted.flatMap((number) => this.rows.get(number) ?? []);
  }

  /** For numbers that a person gave. */
  async need(numbers: readonly number[]): Promise<GroupRow[]> {
    await this.load(numbers);
    return [...new Set(numbers)].map((number) => this.loaded(number));
  }

  loaded(number: number): GroupRow {
    const group = this.rows.get(number);
    if (!group) throw noSuchGroup(number);
    return group;
  }

  /** Readies `open` for these grouping ids. */
  async loadOpen(integration: string, groupings: readonly string[]): Promise<void> {
    this.keep(await openGroups(this.change.db, integration, groupings));
  }

  /** At most one for each route. */
  open(integration: string, grouping: string): GroupRow[] {
    return (this.byGrouping.get(`${integration}\n${grouping}`) ?? []).filter(({ state }) => state !== 'resolved');
  }

  async attachedTo(roots: readonly GroupRow[]): Promise<GroupRow[]> {
    const numbers = new Set<number | null>(roots.map(({ number }) => number));
    if (numbers.size === 0) return [];
    this.keep(
      await this.change.db
        .selectFrom('groups')
        .selectAll()
        .where('attached_to', 'in', [...numbers])
        .execute(),
    );
    return [...this.rows.values()].filter((group) => numbers.has(group.attached_to));
  }

  add(group: GroupRow): void {
    this.index(group);
    this.changed.add(group);
    this.moved.add(group);
  }

  /** Call after changing a row. */
  save(group: GroupRow): void {
    this.changed.add(group);
  }

  /**
   * Call before changing a group's state. If it has already moved in this change, the reactions to that run first,
   * so requests that share a commit have just the effect they would have had apart.
   */
  async beforeMove(group: GroupRow): Promise<void> {
    if (this.moved.has(group)) await this.change.settle();
    this.moved.add(group);
    this.changed.add(group);
  }

  /** The next change of state is one step with the last, so nothing should react to the state between them. */
  sameMove(group: GroupRow): void {
    this.moved.delete(group);
  }

  async flush(): Promise<void> {
    // Resolved ones first: each may free its place among the open groups for a later one.
    const groups = [...this.changed].sort((a, b) => Number(a.resolved_at === null) - Number(b.resolved_at === null));
    this.changed.clear();
    this.moved.clear();
    for (const group of groups) {
      group.urgency = urgency(group.state, group.severity);
      const before = this.storedState.get(group.number);
      if (before === group.state) continue;
      if (before) this.change.count(`groups_${before}`, -1);
      this.change.count(`groups_${group.state}`);
      this.storedState.set(group.number, group.state);
    }
    await this.change.put('groups', groups, ['number']);
  }

  private keep(rows: GroupRow[]): void {
    for (const row of rows) {
      if (this.rows.has(row.number)) continue;
      this.storedState.set(row.number, row.state);
      this.index(row);
    }
  }

  private index(group: GroupRow): void {
    const key = `${group.integration}\n${group.grouping_id}`;
    this.rows.set(group.number, group);
    append(this.byGrouping, key, group);
  }
}
