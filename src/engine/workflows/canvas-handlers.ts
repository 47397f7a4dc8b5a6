import { iso, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Output } from '../../contract/operations.ts';
import type { CanvasDetail } from '../../contract/workflows/index.ts';
import type { Call, Change, Handlers, View } from '../kernel.ts';
import type { GraphNode } from './graph.ts';
import { webhooksOf } from './hooks.ts';
import { documentOf, publish, remove, resume, save } from './publishing.ts';
import { setPaused, tickKey } from './starts.ts';
import type { CanvasRow } from './tables.ts';
import { defaultOf, manual, type Template } from './triggers/core.ts';
import { canvasNamed, versionOf } from './versions.ts';

type Canvas = Output<'canvases.publish'>;

async function present(view: View, { id, name, live, draft, paused }: CanvasRow): Promise<Canvas> {
  const { description, nodes, number } = await versionOf(view, live ?? draft ?? '');
  const all = [...nodes.values()];
  return {
    id,
    name,
    description,
    live: live ? number : null,
    draft: draft ? (await versionOf(view, draft)).number : null,
    paused,
    triggers: [...new Set(all.flatMap((node) => (node.isTrigger ? (node.trigger?.name ?? node.component) : [])))],
    errors: all.filter(({ error }) => error).length,
  };
}

async function versionId({ db }: View, canvas: CanvasRow, asked: number | 'draft'): Promise<string> {
  const versions = db.selectFrom('canvas_versions').select('id').where('canvas', '=', canvas.id);
  const id = asked === 'draft' ? canvas.draft : (await versions.where('number', '=', asked).executeTakeFirst())?.id;
  if (id) return id;
  throw new Refusal('not_found', `${canvas.name} has no ${asked === 'draft' ? asked : `version ${asked}`}.`);
}

async function presentNode({ db }: View, canvas: string, node: GraphNode): Promise<CanvasDetail['nodes'][number]> {
  const { id, name, component, error = null, trigger, settings } = node;
  const ticks = db.selectFrom('jobs').select('due_at').where('key', '=', tickKey(canvas, id));
  const next = trigger && (await ticks.executeTakeFirst());
  const templates = (trigger === manual ? (settings.templates as Template[]) : undefined)?.map((template) => ({
    name: template.name,
    parameters: template.parameters.map((each) => ({
      name: each.name,
      type: each.type,
      options: each.options,
      default: defaultOf(each),
    })),
  }));
  return { id, name, component, error, next_at: next ? iso(next.due_at) : undefined, templates };
}

function changing(
  call: Call,
  name: string,
  work: (change: Change, canvas: CanvasRow) => Promise<void>,
): Promise<Canvas> {
  return call.change(async (change) => {
    const canvas = await canvasNamed(change, name);
    await work(change, canvas);
    return present(change, await canvasNamed(change, canvas.id));
  });
}

export const canvasHandlers: Handlers = {
  'canvases.save': (input, call) => call.change((change) => save(change, input)),
  'canvases.webhooks': (input, call) => call.change((change) => webhooksOf(change, input)),
  'canvases.publish': ({ name, version = 'draft' as const }: { name: string; version?: number | 'draft' }, call) =>
    changing(call, name, async (change, canvas) => publish(change, canvas, await versionId(change, canvas, version))),
  'canvases.pause': ({ name }, call) =>
    changing(call, name, (change, canvas) => setPaused(change, canvas, canvas.paused ?? `paused by ${change.actor}`)),
  'canvases.resume': ({ name }, call) => changing(call, name, resume),
  'canvases.delete': ({ name }, call) =>
    call.change(async (change) => {
      const canvas = await canvasNamed(change, name);
      const last = await present(change, canvas);
      await remove(change, canvas);
      return last;
    }),
  async 'canvases.list'(_, { engine }) {
    const view = await engine.view();
    const rows = await view.db.selectFrom('canvases').selectAll().orderBy('name').execute();
    return Promise.all(rows.map((row) => present(view, row)));
  },
  async 'canvases.get'({ name, version: asked }, { engine }) {
    const view = await engine.view();
    const canvas = await canvasNamed(view, name);
    const id = asked === undefined && canvas.live ? canvas.live : await versionId(view, canvas, asked ?? 'draft');
    const { number, nodes, edges, notes } = await versionOf(view, id);
    const versions = await view.db
      .selectFrom('canvas_versions')
      .select(['number', 'created_at', 'created_by', 'published_at'])
      .where('canvas', '=', canvas.id)
      .orderBy('number', 'desc')
      .limit(100)
      .execute();
    return {
      ...(await present(view, canvas)),
      version: number,
      document: await documentOf(view, id),
      nodes: await Promise.all([...nodes.values()].map((node) => presentNode(view, canvas.id, node))),
      edges,
      notes,
      versions: versions.map((row) => ({
        ...row,
        created_at: iso(row.created_at),
        published_at: isoOrNull(row.published_at),
      })),
    };
  },
};
