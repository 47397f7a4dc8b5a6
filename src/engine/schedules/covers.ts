// What overrides and swaps, the two ways to cover for someone, have in common.
import { millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';
import type { Caller } from '../kernel.ts';
import { canBePaged } from './roster.ts';
import { wallClock } from './wall-clock.ts';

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

/** The end that a request gives, as a time or as a length on the clock. */
export function askedEnd(asked: { to?: string; for?: string }, start: number, zone: string): number | undefined {
  const clock = wallClock(zone);
  if (asked.for === undefined) return asked.to === undefined ? undefined : clock.read(asked.to);
  if (asked.to !== undefined) throw new Refusal('invalid', 'Give either an end or a length, not both.');
  // Days and weeks keep the time of day, so that they end at a handoff even across a clock change.
  return /^\d+[dw]$/i.test(asked.for)
    ? clock.instant(clock.wall(start) + millis(asked.for))
    : start + millis(asked.for);
}
