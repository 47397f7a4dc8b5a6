import type { SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { badField, readWire, type Wire } from '../../contract/oncall/wire.ts';
import { groupActions } from '../../engine/alerts/actions.ts';
import { numberedId, numberIn } from '../../engine/oncall/ids.ts';
import { editNote, type NoteRow, removeNote } from '../../engine/oncall/notes.ts';
import type { Tables } from '../../store/tables.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { groupWithId } from './group-queries.ts';
import { counted, pageOf } from './pages.ts';
import { type Asking, found, reading, route } from './route.ts';

type Note = NoteRow & { group_id: string };
type Notes = SelectQueryBuilder<Tables, 'notes' | 'groups', object>;

const wording = z.object({ text: z.string().trim().min(1).max(3000) });

function notes({ view, sight }: Asking): Notes {
  return view.db.selectFrom('notes').innerJoin('groups', 'groups.number', 'notes.group_number').where(sight.groups);
}

function newest(query: Notes, limit = 1, offset = 0): Promise<Note[]> {
  const rows = query.selectAll('notes').select('groups.id as group_id');
  return rows.orderBy('notes.id', 'desc').limit(limit).offset(offset).execute();
}

function noteOf({ ids }: Asking, { id, group_id, author, body, created_at }: Note): Wire {
  return {
    id: numberedId('M', id),
    alert_group_id: group_id,
    author: ids('users', author),
    source: 'web',
    text: body,
    created_at: iso(created_at),
  };
}

async function asked(asking: Asking): Promise<Note> {
  return found((await newest(notes(asking).where('notes.id', '=', numberIn('M', asking.id))))[0]);
}

async function own(asking: Asking): Promise<Note> {
  const note = await asked(asking);
  if (note.author === asking.caller.name || asking.caller.role === 'admin') return note;
  throw new Refusal('forbidden', `Only ${note.author} or an admin may change this note.`);
}

export const noteEndpoints: DaemonEndpoint[] = [
  reading('resolution_notes', async (asking) => {
    const groupId = asking.one('alert_group_id');
    const number = groupId === undefined ? undefined : ((await groupWithId(asking, groupId))?.number ?? 0);
    const query = number === undefined ? notes(asking) : notes(asking).where('notes.group_number', '=', number);
    return pageOf(asking, await counted(query.select((row) => row.fn.countAll().as('count'))), async (offset, limit) =>
      (await newest(query, limit, offset)).map((note) => noteOf(asking, note)),
    );
  }),
  reading('resolution_notes/:id', async (asking) => noteOf(asking, await asked(asking))),
  route(['POST'], 'resolution_notes', 'receiver', async (asking) => {
    const { text, alert_group_id } = readWire(wording.extend({ alert_group_id: z.string() }), asking.body);
    const group = await groupWithId(asking, alert_group_id);
    if (!group) throw badField('alert_group_id', 'no alert group has this id');
    return asking.change(async (writing) => {
      await groupActions.note(writing.view, [group.number], text);
      await writing.view.settle();
      const [note] = await newest(notes(writing).where('notes.group_number', '=', group.number));
      return { status: 201, json: noteOf(writing, found(note)) };
    });
  }),
  route(['PUT', 'PATCH'], 'resolution_notes/:id', 'receiver', (asking) =>
    asking.change(async (writing) => {
      const note = await own(writing);
      const { text } = readWire(wording, { text: note.body, ...writing.body });
      await editNote(writing.view, note, text);
      return { json: noteOf(writing, { ...note, body: text }) };
    }),
  ),
  route(['DELETE'], 'resolution_notes/:id', 'receiver', async (asking) => {
    await asking.change(async (writing) => removeNote(writing.view, await own(writing)));
    return { status: 204 };
  }),
];
