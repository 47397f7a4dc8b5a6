import { randomUUID } from 'node:crypto';
import { HOUR } from '../../contract/duration.ts';
import type { Change, Engine } from '../kernel.ts';

/** Two generations are kept, so a repeat is known for an hour or this many events, whichever is less. */
const GENERATION = { marks: 2 ** 18, lasts: HOUR };
const SLOTS = 2 * GENERATION.marks;

/** A 53-bit hash, never 0. With a `seed` from an earlier call it carries on from that text. */
export function markOf(text: string, seed = 0): number {
  let low = 0x811c9dc5 ^ seed;
  let high = 0x9e3779b9 ^ (seed / 2 ** 32);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    low = Math.imul(low ^ code, 0x85ebca6b);
    low ^= low >>> 15;
    high = Math.imul(high ^ code, 0xc2b2ae35);
    high ^= high >>> 13;
  }
  return (Math.imul(high ^ low, 0x27d4eb2f) >>> 11) * 2 ** 32 + (low >>> 0) || 1;
}

/** An open-addressed set of fixed size. */
class Generation {
  private readonly slots = new Float64Array(SLOTS);
  size = 0;

  constructor(
    /** Its first row in the log. */
    readonly firstId: number,
    readonly since: number,
  ) {}

  private slotOf(mark: number): number {
    let slot = mark & (SLOTS - 1);
    while (this.slots[slot] !== 0 && this.slots[slot] !== mark) slot = (slot + 1) & (SLOTS - 1);
    return slot;
  }

  has(mark: number): boolean {
    return this.slots[this.slotOf(mark)] === mark;
  }

  add(mark: number): void {
    this.slots[this.slotOf(mark)] = mark;
    this.size++;
  }
}

const memories = new WeakMap<Engine, Seen>();

/**
 * Which events have been counted. A row for each would cost more than all the rest of ingest, so the store holds a log
 * with one row a commit, and each daemon an index of it that catches up with the others' rows. The token of the last
 * row indexed shows when that row was rolled back; the index is then built again.
 */
export class Seen {
  private current: Generation | undefined;
  private previous: Generation | undefined;
  private last = { id: 0, token: '' };
  private fresh: number[] = [];

  static async open(change: Change): Promise<Seen> {
    const known = memories.get(change.engine);
    const seen = known && (await known.catchUp(change)) ? known : new Seen();
    if (seen !== known) await seen.catchUp(change);
    memories.set(change.engine, seen);
    return seen;
  }

  private async catchUp({ db, now }: Change): Promise<boolean> {
    if (this.fresh.length > 0) return false;
    const log = db.selectFrom('fleet_seen');
    if (this.last.id > 0) {
      const heads = await log.select(['id', 'token']).where('id', '>=', this.last.id).orderBy('id').limit(2).execute();
      if (heads[0]?.token !== this.last.token) return false;
      if (heads.length === 1) return now - (this.current?.since ?? now) < 2 * GENERATION.lasts;
    }
    for (const { id, at, token, marks } of await log
      .selectAll()
      .where('id', '>', this.last.id)
      .orderBy('id')
      .execute()) {
      this.last = { id, token };
      if (now - at >= GENERATION.lasts) continue;
      const bytes = Buffer.from(marks, 'base64');
      for (let offset = 0; offset < bytes.length; offset += 8) this.index(bytes.readDoubleLE(offset), id, at);
    }
    return true;
  }

  private index(mark: number, id: number, at: number): void {
    if (!this.current || this.current.size >= GENERATION.marks || at - this.current.since >= GENERATION.lasts) {
      this.previous = this.current;
      this.current = new Generation(id, at);
    }
    this.current.add(mark);
  }

  /** True the first time that it meets a mark. */
  add(mark: number, now: number): boolean {
    if (this.current?.has(mark) || this.previous?.has(mark)) return false;
    this.index(mark, this.last.id + 1, now);
    this.fresh.push(mark);
    return true;
  }

  async save(change: Change): Promise<void> {
    if (this.fresh.length === 0) return;
    const bytes = Buffer.allocUnsafe(this.fresh.length * 8);
    for (const [index, mark] of this.fresh.entries()) bytes.writeDoubleLE(mark, index * 8);
    this.last = { id: this.last.id + 1, token: randomUUID() };
    this.fresh = [];
    await change.put('fleet_seen', [{ ...this.last, at: change.now, marks: bytes.toString('base64') }]);
    const oldest = (this.previous ?? this.current)?.firstId ?? 0;
    await change.db.deleteFrom('fleet_seen').where('id', '<', oldest).execute();
  }
}
