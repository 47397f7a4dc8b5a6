import type { EventType } from '../contract/events.ts';
import type { Db } from '../store/tables.ts';
import type { Counters, Transaction } from '../store/transaction.ts';
import type { Config } from './config/config.ts';
import type {
  About,
  Change,
  Deadline,
  Emitted,
  Engine,
  Errand,
  ErrandOptions,
  JobOptions,
  Reaction,
  Unit,
} from './kernel.ts';

/** Reactions that go on causing one another are a bug; failing the command beats holding the write lock. */
const MOST_ROUNDS = 100;

export class OpenChange implements Change {
  readonly db: Db;
  readonly now: number;
  readonly counters: Counters;
  readonly put: Change['put'];
  readonly count: Change['count'];
  private readonly units = new Map<unknown, Unit>();
  private readonly unheard: Emitted[] = [];

  constructor(
    readonly engine: Engine,
    private readonly reactions: readonly Reaction[],
    private readonly tx: Transaction,
    public config: Config,
    readonly actor: string,
  ) {
    ({ db: this.db, now: this.now, counters: this.counters } = tx);
    this.put = tx.put.bind(tx);
    this.count = tx.count.bind(tx);
  }

  emit<Data extends object>(eventType: EventType<Data>, data: Data, about: About = {}): void {
    const { type } = eventType;
    const { group = null, subject = null, actor = this.actor } = about;
    const text = eventType.text(data, actor);
    const id = this.tx.append({ type, group_number: group, subject, actor, text, data: JSON.stringify(data) });
    this.unheard.push({ id, type, group, subject, actor, data });
  }

  schedule<Data>({ kind }: Deadline<Data>, data: Data, { at = this.now, key, tag }: JobOptions = {}): void {
    this.tx.jobs.add({ kind, data, due: at, key, tag });
  }

  dispatch<Data>({ kind }: Errand<Data>, data: Data, { at = this.now, pool, ...rest }: ErrandOptions): void {
    this.tx.jobs.add({ kind, data, due: at, pool: `${kind} ${pool}`, ...rest });
  }

  cancel(key: string): void {
    this.tx.jobs.cancel(key);
  }

  cancelTagged(tag: string): void {
    this.tx.jobs.cancelTagged(tag);
  }

  unit<U extends Unit>(make: new (change: Change) => U): U {
    if (!this.units.has(make)) this.units.set(make, new make(this));
    return this.units.get(make) as U;
  }

  async settle(): Promise<void> {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      for (const unit of this.units.values()) await unit.flush();
      const events = this.unheard.splice(0);
      if (events.length === 0) return;
      for (const reaction of this.reactions) {
        const heard = events.filter((event) => reaction.types.has(event.type));
        if (heard.length > 0) await reaction.react(this, heard as Emitted<never>[]);
      }
    }
    throw new Error(`Reactions keep causing events: ${this.unheard[0]?.type}`);
  }
}
