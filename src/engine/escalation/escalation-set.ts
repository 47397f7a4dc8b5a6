import type { EventType } from '../../contract/events.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { resolve } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { serviceOf } from '../delivery/channels.ts';
import { Outbox } from '../delivery/outbox.ts';
import type { Page, Recipient } from '../delivery/service.ts';
import { type Change, type Deadline, type Errand, TOCSIN, type Unit } from '../kernel.ts';
import { Escalation } from './escalation.ts';
import { dueAt, type EscalationRow, type Fallback, type Progress, type Step } from './progress.ts';
import type { Stage } from './stage.ts';
import { notifyIn } from './steps/notify.ts';
import { countArrivals } from './steps/threshold.ts';
import { World } from './world.ts';

/** One group's escalation, as a change holds it. */
export interface Held {
  number: number;
  steps: readonly Step[];
  progress: Progress;
  /** When its job in the store is due. */
  due?: number | null;
  /** Someone is handing the group on, so its firing again goes on with the chain and does not begin it anew. */
  handedOn?: boolean;
}

const texts = new WeakMap<readonly Step[], string>();

/** Groups on one chain share its steps, which are then parsed and written out once. */
export function heldOf(rows: readonly EscalationRow[]): Held[] {
  const parsed = new Map<string, Step[]>();
  return rows.map((row) => {
    const steps = parsed.get(row.steps) ?? JSON.parse(row.steps);
    parsed.set(row.steps, steps);
    return { number: row.group_number, steps, progress: JSON.parse(row.progress), due: row.due_at };
  });
}

export const hasTurns = (steps: readonly Step[]): boolean => steps.some((step) => notifyIn(step)?.round_robin);

function rowOf({ number, steps, progress }: Held): EscalationRow {
  if (!texts.has(steps)) texts.set(steps, JSON.stringify(steps));
  const waiting = progress.phase === 'running' ? progress.pause?.watches : undefined;
  return {
    group_number: number,
    steps: texts.get(steps) ?? '',
    progress: JSON.stringify(progress),
    due_at: dueAt(progress),
    watches: waiting ?? (progress.arrivals ? 'alerts' : null),
    turns: progress.phase === 'running' && hasTurns(steps) ? progress.chainId : null,
  };
}

class LiveStage implements Stage {
  readonly now: number;
  private readonly newlyPaged = new Set<string>();
  resolvedBy: string | undefined;

  constructor(
    private readonly change: Change,
    readonly world: World,
    readonly group: GroupRow,
  ) {
    this.now = change.now;
  }

  say<Data extends object>(type: EventType<Data>, data: Data): void {
    this.change.emit(type, data, { group: this.group.number, actor: TOCSIN });
  }

  deliver(destination: string, to?: Recipient, request?: string): number {
    if (!to) this.listPaged();
    return this.change.unit(Outbox).page(destination, this.group, to, request);
  }

  paged(user: string): void {
    this.newlyPaged.add(user);
  }

  listPaged(): void {
    const { group, newlyPaged } = this;
    if (newlyPaged.size === 0) return;
    const paged = JSON.stringify([...new Set([...JSON.parse(group.paged), ...newlyPaged])]);
    newlyPaged.clear();
    if (paged !== group.paged) this.change.unit(GroupSet).save(Object.assign(group, { paged }));
  }

  ask({ from, delivery }: Fallback): boolean {
    if (!serviceOf(this.change, from)?.service.acknowledged) return false;
    this.change.dispatch(askService, delivery, { pool: from });
    return true;
  }

  resolve(why: string): void {
    this.resolvedBy = why;
  }
}

/** The escalations that one change works on: read together, run in memory, and written together with their jobs. */
export class EscalationSet implements Unit {
  private readonly held = new Map<number, Held | undefined>();
  private readonly changed = new Set<Held>();
  private readonly removed = new Set<number>();
  private loadedWorld: World | undefined;
  private worldStamp: number | undefined;

  constructor(private readonly change: Change) {}

  /** Those that exist, in the order asked for. */
  async load(numbers: readonly (number | null)[]): Promise<Held[]> {
    const wanted = [...new Set(numbers)].filter((number) => number !== null);
    const missing = wanted.filter((number) => !this.held.has(number));
    if (missing.length > 0) {
      const rows = await this.change.db
        .selectFrom('escalations')
        .selectAll()
        .where('group_number', 'in', missing)
        .execute();
      for (const number of missing) this.held.set(number, undefined);
      for (const held of heldOf(rows)) this.held.set(held.number, held);
    }
    return wanted.flatMap((number) => this.held.get(number) ?? []);
  }

  loaded(number: number): Held | undefined {
    return this.held.get(number);
  }

  /** Call after making or changing one. */
  save(held: Held): Held {
    this.held.set(held.number, held);
    this.changed.add(held);
    this.removed.delete(held.number);
    return held;
  }

  remove(held: Held): void {
    this.held.set(held.number, undefined);
    this.changed.delete(held);
    this.removed.add(held.number);
    this.change.cancel(`chain ${held.number}`);
  }

  async world(): Promise<World> {
    const { config, counters } = this.change;
    if (this.loadedWorld?.config === config && this.worldStamp === counters.roster_stamp) return this.loadedWorld;
    await this.flushTurns();
    this.worldStamp = counters.roster_stamp;
    this.loadedWorld = await World.load(this.change);
    return this.loadedWorld;
  }

  /** Runs `act` on each, for real. It may give false to say that it changed nothing. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most acts say nothing
  async run(all: readonly Held[], act: (escalation: Escalation, held: Held) => boolean | void): Promise<void> {
    if (all.length === 0) return;
    const { change } = this;
    const groups = change.unit(GroupSet);
    await groups.load(all.map(({ number }) => number));
    const world = await this.world();
    const resolving = new Map<GroupRow, string>();
    for (const held of all) {
      const [group] = await groups.load([held.number]);
      if (!group) {
        this.remove(held);
        continue;
      }
      const stage = new LiveStage(change, world, group);
      countArrivals(held.steps, held.progress, group);
      if (act(new Escalation(held.steps, held.progress, stage), held) !== false) this.save(held);
      if (stage.resolvedBy) resolving.set(group, stage.resolvedBy);
      stage.listPaged();
    }
    for (const [group, why] of resolving) await resolve(change, group, { actor: TOCSIN, why });
  }

  async flush(): Promise<void> {
    const { change } = this;
    const rows = [...this.changed].map((held) => {
      const row = rowOf(held);
      const [at, key] = [row.due_at, `chain ${held.number}`];
      if (at === null && held.due) change.cancel(key);
      else if (at !== null && at !== held.due) change.schedule(resume, held.number, { at, key });
      held.due = at;
      return row;
    });
    const removed = [...this.removed];
    this.changed.clear();
    this.removed.clear();
    await change.put('escalations', rows, ['group_number']);
    if (removed.length > 0) await change.db.deleteFrom('escalations').where('group_number', 'in', removed).execute();
    await this.flushTurns();
  }

  private async flushTurns(): Promise<void> {
    const world = this.loadedWorld;
    if (world?.taken.size) await this.change.put('round_robins', [...world.taken.values()], ['key']);
  }
}

/** The order in which groups that fall due together take their turns, here and in the forecast. */
export const inTurn = (a: Held, b: Held): number => (a.due ?? 0) - (b.due ?? 0) || a.number - b.number;

export const resume: Deadline<number> = {
  kind: 'chain.resume',
  async due(change, numbers) {
    const escalations = change.unit(EscalationSet);
    await escalations.run((await escalations.load(numbers)).sort(inTurn), (escalation, held) => {
      held.due = null;
      escalation.advance();
    });
  },
};

/** Asks a service whether someone has acknowledged there. If it never answers, the fallback's own deadline acts. */
export const askService: Errand<number> = {
  kind: 'fallback.ask',
  async run(id, { engine, signal }) {
    const view = await engine.view();
    const row = await view.db.selectFrom('deliveries').selectAll().where('id', '=', id).executeTakeFirst();
    const found = row && serviceOf(view, row.destination);
    if (!row || !found) return async () => {};
    const page: Page = { ...JSON.parse(row.page), ...(row.receipt && { receipt: JSON.parse(row.receipt) }) };
    const sending = { destination: found.destination, engine, now: view.now, signal };
    const acknowledged = await found.service.acknowledged?.(page, sending).catch(() => undefined);
    return async (change) => {
      const escalations = change.unit(EscalationSet);
      await escalations.run(await escalations.load([row.group_number]), (each) => each.answered(id, acknowledged));
    };
  },
};
