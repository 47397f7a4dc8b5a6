import { iso } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import type { EventType } from '../../contract/events.ts';
import type { Fields } from '../../contract/json.ts';
import { shorten } from '../../contract/text.ts';
import { type RunState, runEvents } from '../../contract/workflows/runs.ts';
import { isSetback } from '../../contract/workflows/words.ts';
import { keyOf } from '../ids.ts';
import type { Change } from '../kernel.ts';
import type { GraphNode, Version } from './graph.ts';
import { type Input, type Item, isOpen } from './items.ts';
import type { NodeKind, Outcome, Output, Step } from './kinds.ts';
import { stepOf } from './step.ts';
import type { DeadEnd, QueueRow, RunRow } from './tables.ts';

export const MOST_PAYLOAD = 512 * 1024;
const MOST_IN_RUN = { items: 2000, size: 16 * 2 ** 20 };
const MOST_QUEUED = 20_000;
/** A long run gives up the write lock after this many items, so that an alert never waits behind it. */
const ITEMS_AT_ONCE = 25;

/** What a run needs done beyond its own rows. */
export interface Agenda {
  queue(name: string): Promise<QueueRow>;
  /** Sets the one job that an item has, or with no time takes it away. */
  plan(run: Run, item: Item, job: 'wake' | 'reach', at: number | null): void;
}

type Work = (kind: NodeKind, step: Step<Fields>) => Outcome | undefined | Promise<Outcome | undefined>;

/** One run within a change: moved in memory, and written with the rest. */
export class Run {
  readonly changed = new Set<Item>();

  constructor(
    readonly change: Change,
    private readonly agenda: Agenda,
    readonly row: RunRow,
    readonly version: Version,
    readonly items: Map<number, Item>,
  ) {}

  where(state: Item['state']): Item[] {
    return [...this.items.values()].filter((item) => item.state === state);
  }

  nodeOf(item: Item): GraphNode | undefined {
    return this.version.nodes.get(item.node);
  }

  tell<Data extends object>(type: EventType<Data>, data: Omit<Data, 'run' | 'canvas'>): void {
    const { number, group_number, incident } = this.row;
    const about = { subject: `run:${number}`, group: group_number ?? undefined };
    this.change.emit(
      type,
      { run: number, canvas: this.version.name, incident: incident ?? undefined, ...data } as Data,
      about,
    );
  }

  async begin(trigger: GraphNode, type: string, data: unknown): Promise<void> {
    this.tell(runEvents.started, { version: this.version.number });
    await this.conclude(this.add(trigger.id, []), { outputs: [{ channel: 'default', type, data }] });
  }

  /** Takes up the items that have been reached, and those that they lead to. */
  async advance(): Promise<void> {
    let taken = 0;
    for (const item of this.items.values()) {
      if (item.state !== 'ready') continue;
      if (++taken > ITEMS_AT_ONCE) return;
      await this.enter(item);
    }
  }

  /** For an item that has its slot. */
  start(item: Item): Promise<void> {
    item.state = 'running';
    item.started_at ??= this.change.now;
    return this.attempt(item, (kind, step) => {
      item.settings = step.settings;
      return kind.start?.(step) ?? { reach: this.change.now };
    });
  }

  wake(item: Item, by?: string): Promise<void> {
    return this.attempt(item, (kind, step) => kind.wake?.(step, by));
  }

  /** Does one of the node's functions, and what comes of it. A throw passes to the caller. */
  async perform(item: Item, work: Work): Promise<void> {
    const node = this.nodeOf(item);
    if (!node?.kind || node.error) throw new Error(node?.error ?? this.version.description);
    this.changed.add(item);
    const outcome = await work(node.kind, await stepOf(this, item, node, node.kind));
    if (outcome) await this.conclude(item, outcome);
  }

  async conclude(item: Item, outcome: Outcome): Promise<void> {
    this.changed.add(item);
    item.memo = outcome.memo ?? item.memo;
    item.note = outcome.note === undefined ? null : shorten(outcome.note, 1000);
    if ('outputs' in outcome) return this.pass(item, outcome.outputs);
    const resting = 'wait' in outcome;
    const at = resting ? outcome.wait : outcome.reach;
    item.state = resting ? 'waiting' : 'running';
    item.wake_at = at !== null && at > this.change.now ? Math.ceil(at) : null;
    this.agenda.plan(this, item, resting ? 'wake' : 'reach', at);
    if (resting && at === null && this.nodeOf(item)?.kind?.waits) {
      this.tell(runEvents.waiting, { node: this.nodeOf(item)?.name ?? item.node, note: item.note ?? '' });
    }
  }

  /** Ends the item and emits nothing. Other branches go on. */
  async fail(item: Item, message: string): Promise<void> {
    const error = shorten(message, 2000);
    Object.assign(item, { error, note: null });
    this.tell(runEvents.errored, { node: this.nodeOf(item)?.name ?? item.node, item: item.id, error });
    await this.end(item, 'failed');
    this.finishIfDone();
  }

  async cancel(): Promise<void> {
    for (const item of this.items.values()) {
      if (!isOpen(item)) continue;
      item.note = `cancelled by ${this.change.actor}`;
      await this.end(item, 'cancelled');
    }
    this.finish('cancelled');
  }

  private attempt(item: Item, work: Work): Promise<void> {
    return this.perform(item, work).catch((error) => this.fail(item, messageOf(error)));
  }

  private add(node: string, inputs: Input[]): Item {
    const item: Item = {
      id: this.change.count('run_item'),
      run: this.row.number,
      node,
      state: 'ready',
      queue: null,
      inputs,
      outputs: [],
      settings: undefined,
      memo: undefined,
      note: null,
      error: null,
      wake_at: null,
      created_at: this.change.now,
      started_at: null,
      finished_at: null,
    };
    this.items.set(item.id, item);
    this.changed.add(item);
    return item;
  }

  /** A node that takes no time needs no queue. */
  private async enter(item: Item): Promise<void> {
    const node = this.nodeOf(item);
    if (!node?.kind || !(node.kind.waits || node.kind.reach || node.kind.act)) return this.start(item);
    const { max, key } = node.concurrency;
    let free = false;
    await this.attempt(item, async (_, step) => {
      const queue = await this.agenda.queue(`${this.row.canvas} ${node.id} ${key ? keyOf(step.render(key)) : ''}`);
      if (queue.queued >= MOST_QUEUED) throw new Error(`${MOST_QUEUED} runs are queued here already`);
      free = queue.queued === 0 && queue.held < max;
      queue[free ? 'held' : 'queued']++;
      Object.assign(item, { queue: queue.name, state: 'queued' });
      return undefined;
    });
    if (free) await this.start(item);
  }

  private async pass(item: Item, outputs: Output[]): Promise<void> {
    const edges = this.nodeOf(item)?.out ?? [];
    const onward = outputs.flatMap(({ channel }, index) =>
      edges.filter((edge) => edge.channel === channel).map(({ target }) => ({ target, index })),
    );
    const sizes = outputs.map(({ data }) => JSON.stringify(data ?? null).length);
    const size = sizes.reduce((sum, each) => sum + each, this.row.size + JSON.stringify(item.settings ?? {}).length);
    // A trigger's payload has met its own limit, and gains a little on the way here.
    if (item.inputs.length > 0 && sizes.some((each) => each > MOST_PAYLOAD)) {
      return this.fail(item, 'its payload is over the limit of 512 KiB');
    }
    if (size > MOST_IN_RUN.size) return this.fail(item, "the run's payloads are over the limit of 16 MiB");
    if (this.items.size + onward.length > MOST_IN_RUN.items) {
      return this.fail(item, `the run would be over the limit of ${MOST_IN_RUN.items} items`);
    }
    this.row.size = size;
    item.outputs = outputs.map((output) => ({ ...output, timestamp: iso(this.change.now) }));
    await this.end(item, 'passed');
    for (const { target, index } of onward) this.deliver(target, [item.id, index]);
    this.finishIfDone();
  }

  private deliver(target: string, input: Input): void {
    const gathers = this.version.nodes.get(target)?.kind?.gathers;
    const gathering = gathers && [...this.items.values()].find(({ node }) => node === target);
    if (!gathering) this.add(target, [input]);
    else if (isOpen(gathering)) {
      gathering.inputs.push(input);
      gathering.state = 'ready';
      this.changed.add(gathering);
    }
  }

  private async end(item: Item, state: Exclude<RunState, 'running'>): Promise<void> {
    const { now } = this.change;
    if (item.queue !== null) (await this.agenda.queue(item.queue))[item.state === 'queued' ? 'queued' : 'held']--;
    if (item.queue !== null || item.wake_at !== null) this.agenda.plan(this, item, 'wake', null);
    Object.assign(item, { state, queue: null, wake_at: null, started_at: item.started_at ?? now, finished_at: now });
    this.changed.add(item);
  }

  private finishIfDone(): void {
    for (const item of this.items.values()) if (isOpen(item)) return;
    this.finish(this.where('failed').length > 0 ? 'failed' : 'passed');
  }

  private finish(state: RunState): void {
    Object.assign(this.row, { state, finished_at: this.change.now });
    const end = state === 'passed' ? this.deadEnd() : undefined;
    if (end) this.row.dead_end = JSON.stringify(end);
    const dead_end = end && { node: this.version.nodes.get(end.node)?.name ?? end.node, note: end.note };
    this.tell(runEvents.finished, { state, dead_end });
  }

  /** A failure or a rejection that leads nowhere. The run passes, but nobody should read that as "it worked". */
  private deadEnd(): DeadEnd | undefined {
    for (const item of this.items.values()) {
      const channel = item.outputs[0]?.channel ?? '';
      if (!isSetback(channel) || this.nodeOf(item)?.out.some((edge) => edge.channel === channel)) continue;
      return { id: item.id, node: item.node, note: shorten(item.note ? `${channel} (${item.note})` : channel, 300) };
    }
    return undefined;
  }
}
