import { z } from 'zod';
import { eventType } from './events.ts';
import { operation } from './operation.ts';

export const erasureOperations = {
  'groups.erase': operation({
    summary: 'Resolve an alert group and blank what its sender wrote, or delete it with its timeline',
    role: 'editor',
    input: z.strictObject({ number: z.int().positive(), mode: z.enum(['wipe', 'delete']).default('wipe') }),
    output: z.object({ number: z.number() }),
  }),
};

const note = z.number().describe('The id of the event that added it');

export const erasureEvents = {
  wiped: eventType('group.wiped', {}, (_, actor) => `wiped by ${actor}`),
  deleted: eventType('group.deleted', { number: z.number() }, ({ number }, actor) => `#${number} deleted by ${actor}`),
  noteEdited: eventType(
    'group.note_edited',
    { note, text: z.string() },
    ({ text }, actor) => `note changed by ${actor} to: ${text}`,
  ),
  noteRemoved: eventType('group.note_removed', { note }, (_, actor) => `note withdrawn by ${actor}`),
};
