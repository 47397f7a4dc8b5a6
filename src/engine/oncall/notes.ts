// The timeline only grows, so the notes as they now stand are kept beside it.
import { erasureEvents } from '../../contract/erasure.ts';
import { groupEvents } from '../../contract/groups.ts';
import { type Change, on } from '../kernel.ts';

export interface NoteRow {
  /** That of the event that added it. */
  id: number;
  group_number: number;
  author: string;
  body: string;
  created_at: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    notes: NoteRow;
  }
}

export const notesAreKept = on([groupEvents.note], (change, events) =>
  change.put(
    'notes',
    events.flatMap(({ id, group, actor, data }) =>
      group === null ? [] : [{ id, group_number: group, author: actor, body: data.text, created_at: change.now }],
    ),
  ),
);

export async function editNote(change: Change, note: NoteRow, text: string): Promise<void> {
  if (text === note.body) return;
  await change.db.updateTable('notes').set({ body: text }).where('id', '=', note.id).execute();
  change.emit(erasureEvents.noteEdited, { note: note.id, text }, { group: note.group_number });
}

export async function removeNote(change: Change, note: NoteRow): Promise<void> {
  await change.db.deleteFrom('notes').where('id', '=', note.id).execute();
  change.emit(erasureEvents.noteRemoved, { note: note.id }, { group: note.group_number });
}

/** Notes go once their group has. */
export async function trimNotes({ db }: Change, before: number, limit: number): Promise<number> {
  const orphans = await db
    .selectFrom('notes')
    .leftJoin('groups', 'groups.number', 'notes.group_number')
    .select('notes.id')
    .where('notes.created_at', '<', before)
    .where('groups.number', 'is', null)
    .limit(limit)
    .execute();
  const ids = orphans.map(({ id }) => id);
  await db.deleteFrom('notes').where('id', 'in', ids).execute();
  return ids.length;
}
