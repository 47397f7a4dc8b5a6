// How runs begin: from a trigger that someone calls, from news, or from the clock.
import { DAY } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import { canvasChanged } from '../../contract/workflows/index.ts';
import { digest } from '../ids.ts';
import { type Change, type Deadline, TOCSIN } from '../kernel.ts';
import { reportLoop, whyLooping } from '../loop-guard.ts';
import { chainOf } from './chain.ts';
import { templateOf } from './filling.ts';
import type { GraphNode, Version } from './graph.ts';
import type { News } from './kinds.ts';
import type { Run } from './run.ts';
import { RunSet } from './run-set.ts';
import { type Delivered, linkFor } from './services/service.ts';
import { nextTick, type Timetable, tickData } from './triggers/schedule.ts';
import { findCanvas, liveVersions, triggersOf, versionOf } from './versions.ts';

type Beginning = Pick<News, 'type' | 'title' | 'group' | 'incident' | 'subject' | 'cause'> & { data: unknown };

/** Keeps the tallies that let a reaction know, with no query, that no workflow listens. */
export async function countListeners(change: Change): Promise<void> {
  const triggers = (await liveVersions(change)).flatMap(triggersOf);
  for (const source of ['alert', 'incident']) {
    const [name, count] = [
      `workflows_on_${source}`,
      triggers.filter(({ trigger }) => trigger?.hears === source).length,
    ];
    change.count(name, count - (change.counters[name] ?? 0));
  }
}

export async function setPaused(
  change: Change,
  { id, name }: { id: string; name: string },
  why: string | null,
): Promise<void> {
  await change.db.updateTable('canvases').set({ paused: why }).where('id', '=', id).execute();
  change.emit(canvasChanged, { name, what: why ? 'paused' : 'resumed' });
  await countListeners(change);
}

function titleOf(run: Run, { settings: { customName } }: GraphNode): string | undefined {
  const [first = 0] = run.items.keys();
  if (typeof customName !== 'string') return undefined;
  try {
    return templateOf(customName).render(chainOf(run, [[first, 0]]), { now: run.change.now });
  } catch (error) {
    return `${run.row.title} (customName: ${messageOf(error)})`;
  }
}

/** Gives nothing if the workflow is found to be looping, which pauses it. */
export async function startRun(
  change: Change,
  version: Version,
  trigger: GraphNode,
  news: Beginning,
): Promise<Run | undefined> {
  const { group, incident, subject, cause } = news;
  const [automation, number] = [`workflow ${version.name}`, change.count('run')];
  const looping = await whyLooping(change, { automation, run: number, cause, subject });
  if (looping) {
    await setPaused(change, { id: version.canvas, name: version.name }, looping);
    await reportLoop(
      change,
      automation,
      `It is paused, since ${looping}. Fix it, then run \`tocsin canvases resume\`.`,
    );
    return undefined;
  }
  const oneLine = (text: string): string => shorten(plainLine(text.slice(0, 2000)), 200);
  const run = change.unit(RunSet).add(
    {
      number,
      canvas: version.canvas,
      version: version.id,
      title: oneLine(news.title || trigger.name),
      state: 'running',
      asking: 0,
      after_error: Number(trigger.trigger?.hears === 'error'),
      group_number: group ?? null,
      incident: incident ?? null,
      dead_end: null,
      size: 0,
      started_at: change.now,
      started_by: cause,
      finished_at: null,
    },
    version,
  );
  await run.begin(trigger, news.type, news.data);
  run.row.title = oneLine(titleOf(run, trigger) || run.row.title);
  return run;
}

/** For `engine.batch`, so that requests that arrive together are written together. Gives the runs' numbers. */
export async function startRuns(
  change: Change,
  asked: { version: Version; node: GraphNode; news: Beginning }[],
): Promise<(number | undefined)[]> {
  const numbers: (number | undefined)[] = [];
  for (const { version, node, news } of asked) numbers.push((await startRun(change, version, node, news))?.row.number);
  return numbers;
}

function hears(change: Change, { trigger, settings, connection }: GraphNode, news: News): boolean {
  if (trigger?.hears !== news.source) return false;
  try {
    if (trigger.service && connection && linkFor(change.config, trigger.service, connection).name !== news.through)
      return false;
    return trigger.accepts?.(settings, news) ?? true;
  } catch {
    // It names a connection that is gone, or the payload lacks what a filter reads.
    return false;
  }
}

export const hear: Deadline<News> = {
  kind: 'workflows.hear',
  async due(change, all) {
    const live = new Map((await liveVersions(change)).map((version) => [version, triggersOf(version)]));
    for (const news of all) {
      for (const [version, triggers] of live) {
        if (news.canvas && news.canvas !== version.canvas) continue;
        for (const trigger of triggers) {
          if (!live.has(version) || !hears(change, trigger, news)) continue;
          if (!(await startRun(change, version, trigger, news))) live.delete(version);
        }
      }
    }
  },
};

/** Takes what a service sent, unless it sent the same before. Any trigger is tried after this commit. */
export async function takeDelivery(
  change: Change,
  source: string,
  through: string,
  delivered: Delivered,
): Promise<void> {
  const { id, ...news } = delivered;
  if (id !== undefined && id !== null) {
    const key = digest(`${source} ${through} ${id}`);
    const seen = await change.db.selectFrom('canvas_deliveries').select('at').where('key', '=', key).executeTakeFirst();
    if (seen && change.now - seen.at < 7 * DAY) return;
    await change.put('canvas_deliveries', [{ key, at: change.now }], ['key']);
  }
  change.schedule(hear, { ...news, source, through, cause: through });
}

interface Tick {
  canvas: string;
  node: string;
  since: number;
  at: number;
}

export const tickKey = (canvas: string, node: string): string => `tick ${canvas} ${node}`;

export function planTick(change: Change, canvas: string, node: GraphNode, since: number): void {
  const at = nextTick(node.settings as Timetable, since, change.now);
  if (at !== undefined)
    change.schedule(tick, { canvas, node: node.id, since, at }, { at, key: tickKey(canvas, node.id) });
}

/** However many times were missed while no daemon ran, they make one run. */
export const tick: Deadline<Tick> = {
  kind: 'workflows.tick',
  async due(change, ticks) {
    for (const { canvas, node, since, at } of ticks) {
      const row = await findCanvas(change, canvas);
      const version = row?.live ? await versionOf(change, row.live) : undefined;
      const trigger = version?.nodes.get(node);
      if (!version || !trigger) continue;
      planTick(change, canvas, trigger, since);
      const news = { type: 'scheduler.tick', data: tickData(trigger.settings as Timetable, at), cause: TOCSIN };
      if (!row?.paused) await startRun(change, version, trigger, news);
    }
  },
};
