import { type ActionRun, actionEvents, type OutputChunk, type RunState } from '../../contract/actions/index.ts';
import { iso, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { EventType } from '../../contract/events.ts';
import { incidentEvents } from '../../contract/incidents/events.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import { Editing, findIncident } from '../incidents/records.ts';
import type { Change, View } from '../kernel.ts';
import { runActor } from '../loop-guard.ts';
import type { Fields } from './event-data.ts';

export interface RunRow {
  number: number;
  slug: string;
  name: string;
  event: string;
  state: RunState;
  group_number: number | null;
  incident: number | null;
  started_by: string;
  approved_by: string | null;
  parameters: string;
  /** `RunData`, as JSON. */
  data: string;
  /** For a run that needs approval: which definition was asked for. */
  revision: string | null;
  created_at: number;
  started_at: number | null;
  ended_at: number | null;
  exit_code: number | null;
  error: string | null;
  commit_id: string | null;
}

/** The event as it was when the run was asked for. */
export interface RunData {
  fields: Fields;
  /** The newest payload that may serve as `data`. */
  signal?: number;
}

/** A run's `data` once its group has been wiped. */
export const WIPED = '{"fields":{}}';

declare module '../../store/tables.ts' {
  interface Tables {
    action_runs: RunRow;
    action_output: { run: number; position: number; stream: OutputChunk['stream']; chunk: string };
  }
}

export const jobKey = (run: number): string => `action run ${run}`;

export function runOf(row: RunRow): ActionRun {
  const { number, slug, name, event, state, incident, started_by, approved_by, exit_code, error } = row;
  return {
    ...{ number, slug, name, event, state, group: row.group_number, incident, started_by, approved_by },
    parameters: JSON.parse(row.parameters),
    created_at: iso(row.created_at),
    started_at: isoOrNull(row.started_at),
    ended_at: isoOrNull(row.ended_at),
    ...{ exit_code, error, commit: row.commit_id },
  };
}

export function findRun({ db }: View, number: number): Promise<RunRow | undefined> {
  return db.selectFrom('action_runs').selectAll().where('number', '=', number).executeTakeFirst();
}

export async function needRun(view: View, number: number): Promise<RunRow> {
  const row = await findRun(view, number);
  if (row) return row;
  throw new Refusal('not_found', `There is no run ${number}; \`tocsin actions runs\` lists them.`);
}

export function saveRun(change: Change, row: RunRow): Promise<void> {
  return change.put('action_runs', [row], ['number']);
}

export async function outputOf({ db }: View, run: number, after = 0): Promise<OutputChunk[]> {
  const rows = db.selectFrom('action_output').select(['position', 'stream', 'chunk as text']).where('run', '=', run);
  return rows.where('position', '>', after).orderBy('position').execute();
}

export function saveOutput(change: Change, run: number, chunks: readonly OutputChunk[]): Promise<void> {
  const rows = chunks.map(({ position, stream, text }) => ({ run, position, stream, chunk: text.toWellFormed() }));
  return change.put('action_output', rows, ['run', 'position']);
}

type Named = { run: number; slug: string; name: string; incident: number | null };

/** Puts an event of the run on the timeline of its group or its incident. */
export async function announce<Data extends Named>(
  change: Change,
  row: RunRow,
  type: EventType<Data>,
  details: Omit<Data, keyof Named>,
  actor = change.actor,
): Promise<void> {
  const data = { run: row.number, slug: row.slug, name: row.name, incident: row.incident, ...details } as Data;
  change.emit(type, data, { group: row.group_number ?? undefined, subject: `action:${row.number}`, actor });
  const incident = row.incident !== null && (await findIncident(change, row.incident));
  if (!incident) return;
  const editing = new Editing(change, incident, 'system');
  const entry = { text: type.text(data, actor), group: row.group_number ?? undefined, run: row.number };
  editing.record(incidentEvents.activity, entry, { kind: 'action', actor });
  await editing.save();
}

export async function endRun(
  change: Change,
  row: RunRow,
  ending: Pick<RunRow, 'state' | 'error'> & Partial<Pick<RunRow, 'exit_code' | 'commit_id'>>,
  gist?: string,
): Promise<void> {
  await saveRun(change, Object.assign(row, ending, { ended_at: change.now }));
  const chunks = await outputOf(change, row.number);
  const output = chunks
    .map(({ text }) => text)
    .join('')
    .slice(-4000)
    .toWellFormed();
  const last = shorten(
    plainLine(
      output
        .trimEnd()
        .split(/[\r\n]/)
        .at(-1) ?? '',
    ),
    200,
  );
  const { state, exit_code, error } = row;
  const actor = runActor(`action ${row.slug}`, row.number);
  await announce(change, row, actionEvents.ended, { state, exit_code, error, gist: gist ?? last, output }, actor);
}

/** The runs of an incident stay as long as it does. */
export async function trimRuns({ db }: Change, before: number, limit: number): Promise<number> {
  const rows = await db
    .selectFrom('action_runs')
    .leftJoin('incidents', 'incidents.number', 'action_runs.incident')
    .select('action_runs.number')
    .where('action_runs.ended_at', '<', before)
    .where('incidents.number', 'is', null)
    .orderBy('action_runs.number')
    .limit(limit)
    .execute();
  const numbers = rows.map(({ number }) => number);
  await db.deleteFrom('action_output').where('run', 'in', numbers).execute();
  await db.deleteFrom('action_runs').where('number', 'in', numbers).execute();
  return numbers.length;
}
