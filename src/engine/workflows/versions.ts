import { messageOf, Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { View } from '../kernel.ts';
import type { Graph, GraphNode, Version } from './graph.ts';
import { readCanvas } from './read-canvas.ts';
import type { CanvasRow } from './tables.ts';

const MOST_KEPT = 1000;
/** Ids are random and a version never changes, so this is right for every store, and after a rollback. */
const kept = new Map<string, Version>();

/** A later release may refuse what an earlier one stored. That fails the canvas's runs, and nothing else. */
function graphOf(document: string): Graph {
  const written = JSON.parse(document);
  try {
    return readCanvas(written).graph;
  } catch (error) {
    const description = `This version no longer loads: ${messageOf(error)}`;
    return { name: written.metadata.name, description, nodes: new Map(), edges: [], notes: [] };
  }
}

export async function versionOf({ db }: View, id: string): Promise<Version> {
  const known = kept.get(id);
  if (known) return known;
  const row = await db.selectFrom('canvas_versions').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
  const version = { ...graphOf(row.document), id, canvas: row.canvas, number: row.number };
  if (kept.size >= MOST_KEPT) kept.clear();
  kept.set(id, version);
  return version;
}

export function findCanvas({ db }: View, nameOrId: string): Promise<CanvasRow | undefined> {
  return db
    .selectFrom('canvases')
    .selectAll()
    .where((row) => row.or([row('name', '=', nameOrId), row('id', '=', nameOrId)]))
    .executeTakeFirst();
}

export async function canvasNamed(view: View, nameOrId: string): Promise<CanvasRow> {
  const row = await findCanvas(view, nameOrId);
  if (row) return row;
  const names = (await view.db.selectFrom('canvases').select('name').execute()).map(({ name }) => name);
  throw new Refusal('not_found', `There is no workflow "${nameOrId}"${didYouMean(nameOrId, names)}.`);
}

export async function liveVersion(view: View, { name, live }: CanvasRow): Promise<Version> {
  if (live) return versionOf(view, live);
  throw new Refusal('conflict', `${name} is only a draft; run \`tocsin canvases publish\` first.`);
}

/** Those whose triggers are on. */
export async function liveVersions(view: View): Promise<Version[]> {
  const rows = await view.db
    .selectFrom('canvases')
    .select('live')
    .where('paused', 'is', null)
    .orderBy('name')
    .execute();
  const versions: Version[] = [];
  for (const { live } of rows) if (live) versions.push(await versionOf(view, live));
  return versions;
}

/** Those that can fire. */
export function triggersOf({ nodes }: Graph): GraphNode[] {
  return [...nodes.values()].filter(({ trigger, error }) => trigger && !error);
}
