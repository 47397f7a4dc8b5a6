import { DAY } from '../../contract/duration.ts';
import { describeSources, type Reason } from '../../contract/schedules/shifts.ts';
import { prepared } from '../../store/prepared.ts';
import type { Config } from '../config/config.ts';
import type { Engine, View } from '../kernel.ts';
import { atConsole } from '../people/presence.ts';
import { type OnCall, onCall } from '../schedules/on-call.ts';
import type { TurnRow } from './progress.ts';

/** Part of one day through which a schedule has the same people, and so the same answers. */
interface Spell {
  start: number;
  people: Reason[];
  next?: Reason[];
  covered?: number | null;
}

const MOST_DAYS_KEPT = 2000;
const daysOf = new WeakMap<object, Map<string, Spell[]>>();

const allTurns = prepared((db) => db.selectFrom('round_robins').selectAll());

/** All that a step may read beyond its own group, loaded once so that a batch of groups needs no further query. */
export class World {
  /** The turns given since it was loaded. */
  readonly taken = new Map<string, TurnRow>();

  private constructor(
    readonly engine: Engine,
    readonly config: Config,
    readonly present: ReadonlySet<string>,
    private readonly schedules: OnCall,
    private readonly turns: ReadonlyMap<string, TurnRow>,
  ) {}

  static async load(view: View): Promise<World> {
    const turns = await allTurns(view.db);
    const byKey = new Map(turns.map((turn) => [turn.key, turn]));
    return new World(view.engine, view.config, await atConsole(view), await onCall(view), byKey);
  }

  /** The same world, in which turns can be taken without using them up. */
  copy(): World {
    const turns = this.taken.size === 0 ? this.turns : new Map([...this.turns, ...this.taken]);
    return new World(this.engine, this.config, this.present, this.schedules, turns);
  }

  lastTurn(key: string): TurnRow | undefined {
    return this.taken.get(key) ?? this.turns.get(key);
  }

  onCall(schedule: string, at: number): Reason[] {
    return this.spell(schedule, at).people;
  }

  /** Those who come on next, and are not on now. */
  nextOnCall(schedule: string, at: number): Reason[] {
    const spell = this.spell(schedule, at);
    if (!spell.next) {
      const start = this.schedules.next(schedule, spell.start)?.start;
      const coming = start === undefined ? [] : this.onCall(schedule, start);
      spell.next = coming.filter(({ user }) => !spell.people.some((each) => each.user === user));
    }
    return spell.next;
  }

  /** When a schedule that is empty at `at` has someone again. */
  nextCovered(schedule: string, at: number): number | null {
    const spell = this.spell(schedule, at);
    if (spell.covered === undefined) spell.covered = this.schedules.nextCovered(schedule, spell.start);
    return spell.covered;
  }

  /** Schedules are resolved a day at a time and kept, since a thousand forecasts ask about the same few days. */
  private spell(schedule: string, at: number): Spell {
    const { roster } = this.schedules;
    const days = daysOf.get(roster) ?? new Map<string, Spell[]>();
    daysOf.set(roster, days);
    const start = Math.floor(at / DAY) * DAY;
    const key = `${start} ${schedule}`;
    let spells = days.get(key);
    if (!spells) {
      if (days.size >= MOST_DAYS_KEPT) days.clear();
      spells = [{ start, people: [] }];
      for (const period of this.schedules.resolve(schedule, { start, end: start + DAY }).periods) {
        const people = period.holders.map(({ user, sources }) => ({ user, why: describeSources(sources), sources }));
        spells.push({ start: period.start, people }, { start: period.end, people: [] });
      }
      days.set(key, spells);
    }
    return spells.findLast((spell) => spell.start <= at) as Spell;
  }
}
