import { iso, isoOrNull } from '../../contract/duration.ts';
import type { Parsed } from '../../contract/operations.ts';
import type { Run, RunDetail, RunStep } from '../../contract/workflows/runs.ts';
import type { View } from '../kernel.ts';
import { topicOf, whoSees } from '../teams/topics.ts';
import type { Version } from './graph.ts';
import { itemOf } from './items.ts';
import { approval, approversOf } from './nodes/approval.ts';
import { noSuchRun } from './run-set.ts';
import type { ItemRow, RunRow } from './tables.ts';
import { canvasNamed, versionOf } from './versions.ts';

const LIGHT = ['id', 'run', 'node', 'state', 'queue', 'note', 'error', 'wake_at'] as const;
type Light = Pick<ItemRow, (typeof LIGHT)[number]>;

/** A queued item says who is in its way. */
async function queueNote({ db }: View, queue: string | null): Promise<string> {
  const holding = db.selectFrom('run_items').where('queue', '=', queue).where('state', 'in', ['running', 'waiting']);
  const runs = (await holding.select('run').limit(4).execute()).map(({ run }) => run).sort((a, b) => a - b);
  if (runs.length <= 1) return runs.length === 0 ? 'next in line' : `run ${runs[0]} holds the slot`;
  return `runs ${runs.slice(0, 3).join(', ')}${runs.length > 3 ? ' and others' : ''} hold the slots`;
}

async function presentStep(view: View, run: RunRow, version: Version, item: Light): Promise<RunStep> {
  const { id, node, state, error } = item;
  const { name = node, kind } = version.nodes.get(node) ?? {};
  const kept = view.db.selectFrom('run_items').select('memo').where('id', '=', id);
  const memo = state === 'waiting' && kind === approval && (await kept.executeTakeFirst())?.memo;
  return {
    id,
    node,
    name,
    state: state === 'ready' ? 'queued' : state,
    note: state === 'queued' ? await queueNote(view, item.queue) : item.note,
    error,
    until: isoOrNull(item.wake_at),
    approvers: memo ? await whoSees(view, 'runs', topicOf(run), approversOf(view.config, JSON.parse(memo))) : [],
    pushable: state === 'waiting' && Boolean(kind?.pushable),
  };
}

async function presentRuns(view: View, rows: RunRow[]): Promise<Run[]> {
  const unsettled = rows.flatMap(({ number, state }) => (state === 'running' || state === 'failed' ? number : []));
  const items = view.db.selectFrom('run_items').select(LIGHT).where('run', 'in', unsettled);
  const telling = await items.where('state', '!=', 'passed').orderBy('id').execute();
  const runs: Run[] = [];
  for (const row of rows) {
    const { number, title, state, incident, started_by } = row;
    const version = await versionOf(view, row.version);
    const own = telling.filter((item) => item.run === number && (item.state === 'failed') === (state === 'failed'));
    const kindAt = (item: Light): unknown => version.nodes.get(item.node)?.kind;
    const at =
      own.find((item) => item.state === 'waiting' && kindAt(item) === approval) ??
      own.find((item) => !version.nodes.get(item.node)?.kind?.gathers) ??
      own[0] ??
      (row.dead_end && { ...JSON.parse(row.dead_end), state: 'passed', error: null, wake_at: null });
    runs.push({
      number,
      canvas: version.name,
      version: version.number,
      title,
      state,
      asking: Boolean(row.asking),
      at: at ? await presentStep(view, row, version, at) : null,
      group: row.group_number,
      incident,
      started_at: iso(row.started_at),
      started_by,
      finished_at: isoOrNull(row.finished_at),
    });
  }
  return runs;
}

export async function listRuns(view: View, { canvas, state, limit }: Parsed<'runs.list'>): Promise<Run[]> {
  let query = view.db.selectFrom('runs').selectAll().orderBy('asking', 'desc').orderBy('number', 'desc').limit(limit);
  if (canvas) query = query.where('canvas', '=', (await canvasNamed(view, canvas)).id);
  if (state === 'asking') query = query.where('asking', '=', 1);
  else if (state === 'stopped') query = query.where('dead_end', 'is not', null);
  else if (state) query = query.where('state', '=', state);
  return presentRuns(view, await query.execute());
}

async function rowNumbered({ db }: View, number: number): Promise<RunRow> {
  const row = await db.selectFrom('runs').selectAll().where('number', '=', number).executeTakeFirst();
  if (!row) throw noSuchRun(number);
  return row;
}

export async function runNumbered(view: View, number: number): Promise<Run> {
  return (await presentRuns(view, [await rowNumbered(view, number)]))[0] as Run;
}

export async function runDetail(view: View, number: number): Promise<RunDetail> {
  const run = await rowNumbered(view, number);
  const version = await versionOf(view, run.version);
  const items: RunDetail['items'] = [];
  for (const row of await view.db
    .selectFrom('run_items')
    .selectAll()
    .where('run', '=', number)
    .orderBy('id')
    .execute()) {
    const { settings = null, outputs: payloads } = itemOf(row);
    const times = { started_at: isoOrNull(row.started_at), finished_at: isoOrNull(row.finished_at) };
    items.push({ ...(await presentStep(view, run, version, row)), settings, payloads, ...times });
  }
  const nodes = [...version.nodes.values()].map(({ id, name, component }) => ({ id, name, component }));
  return { ...(await runNumbered(view, number)), nodes, edges: version.edges, items };
}
