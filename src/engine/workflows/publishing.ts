import { isDeepStrictEqual } from 'node:util';
import { messageOf, type Problem, Refusal } from '../../contract/errors.ts';
import type { Parsed } from '../../contract/operations.ts';
import { canvasChanged, type SavedCanvas } from '../../contract/workflows/index.ts';
import { newId } from '../ids.ts';
import type { Change, View } from '../kernel.ts';
import { reportLoop } from '../loop-guard.ts';
import { needRoom } from '../room.ts';
import type { Graph, GraphNode } from './graph.ts';
import { makeHooks } from './hooks.ts';
import { dig } from './kinds.ts';
import { readCanvas } from './read-canvas.ts';
import { linkFor } from './services/service.ts';
import { countListeners, planTick, setPaused, tickKey } from './starts.ts';
import type { CanvasRow } from './tables.ts';
import { schedule } from './triggers/schedule.ts';
import { canvasNamed, findCanvas, triggersOf, versionOf } from './versions.ts';

const MOST_CHARACTERS = 2 ** 20;
const MOST_CANVASES = 1000;

export async function documentOf({ db }: View, id: string): Promise<Record<string, unknown>> {
  const row = await db.selectFrom('canvas_versions').select('document').where('id', '=', id).executeTakeFirstOrThrow();
  return JSON.parse(row.document);
}

/** What only the daemon can know: the connections, secrets, people, actions and host keys that are not there yet. */
async function lacking(view: View, graph: Graph): Promise<Problem[]> {
  const secrets = await view.db.selectFrom('secrets').select(['name', 'keys']).execute();
  const problems: Problem[] = [];
  for (const { kind, trigger, connection, settings, index, name } of graph.nodes.values()) {
    const warn = (message: string): number =>
      problems.push({ path: ['spec', 'nodes', index], message: `node "${name}": ${message}` });
    for (const ref of Object.values(settings.authorization ?? settings.authentication ?? {})) {
      const [secret, key] = [dig(ref, 'secret'), dig(ref, 'key')];
      const found = secrets.some((each) => each.name === secret && JSON.parse(each.keys).includes(key));
      if (secret && !found) warn(`its secret is not set; run \`tocsin secrets set ${secret} ${key}\``);
    }
    const service = (kind ?? trigger)?.service;
    const written = kind?.needs && kind.fields.safeParse(settings).data;
    try {
      if (service) linkFor(view.config, service, connection);
      if (written) await kind?.needs?.(view, written);
    } catch (error) {
      warn(messageOf(error));
    }
  }
  return problems;
}

/** A schedule that the new version leaves as it was keeps its rhythm. */
async function moveSchedules(change: Change, { id: canvas, live }: CanvasRow, next?: Graph): Promise<void> {
  const schedules = (graph?: Graph): GraphNode[] =>
    graph ? triggersOf(graph).filter(({ trigger }) => trigger === schedule) : [];
  const [before, after] = [schedules(live ? await versionOf(change, live) : undefined), schedules(next)];
  for (const { id } of before) if (!after.some((node) => node.id === id)) change.cancel(tickKey(canvas, id));
  for (const node of after) {
    const same = before.some(({ id, settings }) => id === node.id && isDeepStrictEqual(settings, node.settings));
    if (!same) planTick(change, canvas, node, change.now);
  }
}

export async function resume(change: Change, canvas: CanvasRow): Promise<void> {
  if (!canvas.paused) return;
  await setPaused(change, canvas, null);
  if (!canvas.paused.startsWith('paused by')) await reportLoop(change, `workflow ${canvas.name}`);
}

export async function publish(change: Change, canvas: CanvasRow, id: string): Promise<void> {
  const version = await versionOf(change, id);
  const namesake = await findCanvas(change, version.name);
  if (namesake && namesake.id !== canvas.id)
    throw new Refusal('conflict', `Another workflow is named ${version.name}.`);
  await moveSchedules(change, canvas, version);
  await makeHooks(change, version);
  const draft = canvas.draft === id ? null : canvas.draft;
  await change.put('canvases', [{ ...canvas, name: version.name, live: id, draft }], ['id']);
  await change.db.updateTable('canvas_versions').set({ published_at: change.now }).where('id', '=', id).execute();
  await countListeners(change);
  change.emit(canvasChanged, { name: version.name, what: `published version ${version.number} of` });
}

export async function save(change: Change, input: Parsed<'canvases.save'>): Promise<SavedCanvas> {
  const { only, draft, dry_run } = input;
  const document = JSON.stringify(input.document);
  if (document.length > MOST_CHARACTERS) throw new Refusal('too_large', 'A canvas is at most 1 MiB; split it.');
  const { graph, warnings } = readCanvas(input.document);
  const { name } = graph;
  const found = await (only === 'update' ? canvasNamed : findCanvas)(change, input.name ?? name);
  if (found && only === 'create') throw new Refusal('conflict', `${name} exists; use \`tocsin canvases update\`.`);
  if (!found) await needRoom(change.db.selectFrom('canvases'), MOST_CANVASES, 'workflows', 'delete some');
  const canvas = found ?? { id: newId(), name, live: null, draft: null, versions: 0, paused: null };
  const said = { name, dry_run, published: !draft, warnings: [...warnings, ...(await lacking(change, graph))] };
  if (canvas.paused && !draft) {
    const message = `its triggers stay off (${canvas.paused}) until \`tocsin canvases resume\``;
    said.warnings.push({ path: [], message });
  }

  const current = draft ? (canvas.draft ?? canvas.live) : canvas.live;
  if (current && isDeepStrictEqual(await documentOf(change, current), input.document)) {
    const { number } = await versionOf(change, current);
    return { ...said, action: 'unchanged', version: number, published: current === canvas.live };
  }
  // Left as a draft, it would later be published over whatever came after it.
  if (!draft && canvas.draft && isDeepStrictEqual(await documentOf(change, canvas.draft), input.document)) {
    if (!dry_run) await publish(change, canvas, canvas.draft);
    return { ...said, action: 'update', version: (await versionOf(change, canvas.draft)).number };
  }
  const [id, number] = [newId(), canvas.versions + 1];
  const saved = { ...said, action: found ? 'update' : 'create', version: number } as const;
  if (dry_run) return saved;
  const made = { created_at: change.now, created_by: change.actor, published_at: null };
  await change.put('canvas_versions', [{ id, canvas: canvas.id, number, document, ...made }]);
  if (draft) {
    await change.put('canvases', [{ ...canvas, versions: number, draft: id }], ['id']);
    change.emit(canvasChanged, { name: canvas.name, what: `saved draft ${number} of` });
  } else await publish(change, { ...canvas, versions: number }, id);
  return saved;
}

export async function remove(change: Change, canvas: CanvasRow): Promise<void> {
  const { db } = change;
  const { id, name } = canvas;
  const runs = db.selectFrom('runs').select('number').where('canvas', '=', id);
  const open = await runs.where('state', '=', 'running').limit(1).executeTakeFirst();
  if (open)
    throw new Refusal(
      'conflict',
      `Run ${open.number} of ${name} is under way; pause it, then wait or cancel its runs.`,
    );
  await resume(change, canvas);
  await moveSchedules(change, canvas);
  await db.deleteFrom('run_items').where('run', 'in', runs).execute();
  for (const table of ['runs', 'canvas_versions', 'canvas_memory'] as const) {
    await db.deleteFrom(table).where('canvas', '=', id).execute();
  }
  await db.deleteFrom('canvas_hooks').where('owner', '=', id).execute();
  await db.deleteFrom('canvases').where('id', '=', id).execute();
  await countListeners(change);
  change.emit(canvasChanged, { name, what: 'deleted' });
}
