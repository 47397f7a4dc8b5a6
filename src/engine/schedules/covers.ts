// What overrides and swaps, the two ways to cover for someone, have in common.
import { Refusal } from '../../contract/errors.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';
import type { Caller, View } from '../kernel.ts';
import { needRoom } from '../room.ts';
import { canBePaged } from './roster.ts';

const MOST_AHEAD = 1000;

export function needRoomIn({ db, now }: View, table: 'overrides' | 'swaps', schedule: string): Promise<void> {
  const ahead = db
    .selectFrom(table)
    .where('schedule_id', '=', schedule)
    .where('end_at', '>', now)
    .where('removed_at', 'is', null);
  return needRoom(ahead, MOST_AHEAD, `${table} that have not ended on one schedule`, 'remove some, or write a layer');
}

export function needPageable(config: Config, name: string): void {
  const user = config.need('users', name);
  if (canBePaged(user)) return;
  const [why, fix] = user.disabled ? ['disabled', 'enable them'] : ['a viewer', 'give them the receiver role'];
  throw new Refusal('invalid', `${name} is ${why}, and so is never paged; ${fix} first.`);
}

/** Below editor, people arrange only their own time. */
export function needOwnOrEditor(caller: Caller, own: boolean, doing: string): void {
  if (own || roleAllows(caller.role, 'editor')) return;
  throw new Refusal('forbidden', `To ${doing} needs the editor role, and ${caller.name} has ${caller.role}.`);
}
