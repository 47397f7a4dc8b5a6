import { messageOf, Refusal } from '../../contract/errors.ts';
import { nestsDeeper } from '../../contract/json.ts';
import type { Attempt, Change, Conclusion, Deadline, Errand, Unit } from '../kernel.ts';
import { runActor } from '../loop-guard.ts';
import { SecretReader } from '../secrets/reader.ts';
import type { Version } from './graph.ts';
import { type Item, itemOf, itemsOf, rowOf } from './items.ts';
import type { Outcome } from './kinds.ts';
import { approval } from './nodes/approval.ts';
import { type Agenda, Run } from './run.ts';
import type { QueueRow, RunRow } from './tables.ts';
import { versionOf } from './versions.ts';

interface Place {
  run: number;
  item: number;
}

const ADMITTED_AT_ONCE = 100;
/** An answer that could not be stored would be fetched again for ever. */
const DEEPEST = 150;

export function noSuchRun(number: number): Refusal {
  return new Refusal('not_found', `There is no run ${number}; \`tocsin runs\` lists them.`);
}

/** The runs and queues that one change works on: each is read once, and written with the rest. */
export class RunSet implements Unit, Agenda {
  private readonly runs = new Map<number, Run>();
  private readonly queues = new Map<string, QueueRow>();
  /** Queues that an item has left. */
  private readonly freed = new Set<string>();

  constructor(private readonly change: Change) {}

  add(row: RunRow, version: Version, items: Item[] = []): Run {
    const run = new Run(this.change, this, row, version, new Map(items.map((item) => [item.id, item])));
    this.runs.set(row.number, run);
    return run;
  }

  /** Those that exist, in the order asked for. */
  async load(numbers: number[]): Promise<Run[]> {
    const { db } = this.change;
    const missing = numbers.filter((number) => !this.runs.has(number));
    if (missing.length > 0) {
      const items = new Map(missing.map((number) => [number, [] as Item[]]));
      for (const item of await itemsOf(db, missing)) items.get(item.run)?.push(item);
      for (const row of await db.selectFrom('runs').selectAll().where('number', 'in', missing).execute()) {
        this.add(row, await versionOf(this.change, row.version), items.get(row.number));
      }
    }
    return numbers.flatMap((number) => this.runs.get(number) ?? []);
  }

  /** A job may meet an item that has moved on, so each one is done only if it is still in this state. */
  async each(places: Place[], state: Item['state'], work: (run: Run, item: Item) => Promise<void>): Promise<void> {
    await this.load(places.map(({ run }) => run));
    for (const place of places) {
      const run = this.runs.get(place.run);
      const item = run?.items.get(place.item);
      if (run && item?.state === state) await work(run, item);
    }
  }

  async queue(name: string): Promise<QueueRow> {
    const known = this.queues.get(name);
    if (known) return known;
    const rows = this.change.db.selectFrom('run_queues').selectAll();
    const queue = (await rows.where('name', '=', name).executeTakeFirst()) ?? { name, held: 0, queued: 0 };
    this.queues.set(name, queue);
    return queue;
  }

  plan(run: Run, item: Item, job: 'wake' | 'reach', at: number | null): void {
    const [place, key] = [{ run: item.run, item: item.id }, `run item ${item.id}`];
    if (at === null) this.change.cancel(key);
    else if (job === 'wake') this.change.schedule(wake, place, { at, key });
    else this.change.dispatch(reach, place, { at, key, pool: `${run.row.canvas} ${item.node}` });
    if (at === null && item.queue !== null) this.freed.add(item.queue);
  }

  async flush(): Promise<void> {
    const { change } = this;
    const runs = [...this.runs.values()].filter(({ changed }) => changed.size > 0);
    const items = runs.flatMap(({ changed }) => [...changed].map(rowOf));
    for (const run of runs) {
      run.changed.clear();
      run.row.asking = Number(run.where('waiting').some((item) => run.nodeOf(item)?.kind === approval));
      if (run.where('ready').length > 0) change.schedule(advance, run.row.number);
    }
    const rows = runs.map(({ row }) => row);
    await change.put('runs', rows, ['number']);
    await change.put('run_items', items, ['id']);

    const queues = [...this.queues.values()];
    for (const { name, queued } of queues) {
      if (queued > 0 && this.freed.has(name)) change.schedule(admit, name, { key: `run queue ${name}` });
    }
    this.queues.clear();
    this.freed.clear();
    const used = queues.filter(({ held, queued }) => held + queued > 0);
    const idle = queues.filter((queue) => !used.includes(queue)).map(({ name }) => name);
    await change.put('run_queues', used, ['name']);
    if (idle.length > 0) await change.db.deleteFrom('run_queues').where('name', 'in', idle).execute();
  }
}

const advance: Deadline<number> = {
  kind: 'workflows.advance',
  async due(change, numbers) {
    for (const run of await change.unit(RunSet).load(numbers)) await run.advance();
  },
};

const wake: Deadline<Place> = {
  kind: 'workflows.wake',
  due: (change, places) =>
    change.unit(RunSet).each(places, 'waiting', async (run, item) => {
      await run.wake(item);
      await run.advance();
    }),
};

/** Gives free slots to the items that have waited longest. */
const admit: Deadline<string> = {
  kind: 'workflows.admit',
  async due(change, names) {
    const runs = change.unit(RunSet);
    for (const name of names) {
      const queue = await runs.queue(name);
      const queued = change.db.selectFrom('run_items').where('queue', '=', name).where('state', '=', 'queued');
      const next = await queued.select(['run', 'id as item']).orderBy('id').limit(ADMITTED_AT_ONCE).execute();
      let full = false;
      for (const place of next) {
        await runs.each([place], 'queued', async (run, item) => {
          full = queue.held >= (run.nodeOf(item)?.concurrency.max ?? 1);
          if (full) return;
          queue.queued--;
          queue.held++;
          await run.start(item);
        });
        if (full) break;
      }
      if (!full && next.length === ADMITTED_AT_ONCE) change.schedule(admit, name, { key: `run queue ${name}` });
    }
  },
};

/** Gives nothing when there is nothing left to record. */
async function goOutside(place: Place, { engine, signal, interrupted }: Attempt): Promise<Outcome | Error | undefined> {
  const view = await engine.view();
  const row = await view.db
    .selectFrom('run_items')
    .innerJoin('runs', 'runs.number', 'run_items.run')
    .selectAll('run_items')
    .select('runs.version')
    .where('id', '=', place.item)
    .executeTakeFirst();
  if (row?.state !== 'running') return;
  const version = await versionOf(view, row.version);
  const { kind, connection } = version.nodes.get(row.node) ?? {};
  const actor = runActor(`workflow ${version.name}`, place.run);
  const secrets = new SecretReader(view);
  try {
    if (!kind?.reach) {
      const act = (run: Run, item: Item): Promise<void> => run.perform(item, (node, step) => node.act?.(step));
      await engine.change(actor, (change) => change.unit(RunSet).each([place], 'running', act));
      return undefined;
    }
    const { settings = {}, memo } = itemOf(row);
    const key = `tocsin-${version.canvas}-${place.item}`;
    const outcome = await kind.reach({ view, settings, memo, secrets, signal, interrupted, key, actor, connection });
    if (nestsDeeper(outcome, DEEPEST)) throw new Error(`the answer nests deeper than ${DEEPEST} levels`);
    const note = secrets.mask(outcome.note);
    if (!('outputs' in outcome)) return { ...outcome, note };
    return { note, outputs: outcome.outputs.map((output) => ({ ...output, data: secrets.mask(output.data) })) };
  } catch (error) {
    if (error instanceof Refusal && error.code === 'unavailable') throw error;
    return new Error(secrets.mask(messageOf(error)));
  }
}

/** Each node is a pool of its own, so one that hangs holds up nothing else. */
const reach: Errand<Place> = {
  kind: 'workflows.reach',
  concurrency: 32,
  async run(place, attempt): Promise<Conclusion> {
    const result = await goOutside(place, attempt);
    return async (change, held) => {
      if (!held || !result) return;
      await change.unit(RunSet).each([place], 'running', async (run, item) => {
        await (result instanceof Error ? run.fail(item, result.message) : run.conclude(item, result));
        await run.advance();
      });
    };
  },
};

export const runJobs = [advance, wake, admit, reach];
