import { groupEvents } from '../../contract/groups.ts';
import type { Mute } from '../../contract/mutes.ts';
import type { Change } from '../kernel.ts';
import { GroupSet } from './group-set.ts';
import type { GroupRow } from './tables.ts';

// The only code that changes a group's state. Paging, timers and attached groups follow from the events.

export interface Cause {
  /** Who did it, when not the change's actor. */
  actor?: string;
  /** Said on the timeline in place of the actor. */
  why?: string;
}

export interface Quiet {
  /** Milliseconds; null for good. */
  for: number | null;
  wake_on_new: boolean;
  /** Given when matchers decided it, and not a person. */
  muted_by?: Mute[];
}

const NOT_SILENCED = { silenced_at: null, silenced_by: null, silenced_until: null, wake_on_new: 0, muted_by: null };
const NOT_HELD = { held_by: null, held_until: null };
const UNHANDLED = {
  ...NOT_SILENCED,
  acknowledged_at: null,
  acknowledged_by: null,
  resolved_at: null,
  resolved_by: null,
};

async function move(change: Change, group: GroupRow, fields: Partial<GroupRow>): Promise<void> {
  await change.unit(GroupSet).beforeMove(group);
  Object.assign(group, fields);
}

export async function acknowledge(
  change: Change,
  group: GroupRow,
  { actor = change.actor, why }: Cause = {},
): Promise<void> {
  await move(change, group, {
    ...UNHANDLED,
    state: 'acknowledged',
    acknowledged_at: change.now,
    acknowledged_by: actor,
  });
  change.emit(groupEvents.acknowledged, { why }, { group: group.number, actor });
}

export async function silence(
  change: Change,
  group: GroupRow,
  quiet: Quiet,
  { actor = change.actor, why }: Cause = {},
): Promise<void> {
  await move(change, group, {
    ...UNHANDLED,
    state: 'silenced',
    silenced_at: change.now,
    silenced_by: actor,
    silenced_until: quiet.for === null ? null : change.now + quiet.for,
    wake_on_new: Number(quiet.wake_on_new),
    muted_by: quiet.muted_by ? JSON.stringify(quiet.muted_by) : null,
  });
  change.emit(groupEvents.silenced, { ...quiet, why }, { group: group.number, actor });
}

/** Who acknowledged it stays on record. */
export async function resolve(
  change: Change,
  group: GroupRow,
  { actor = change.actor, why }: Cause = {},
): Promise<void> {
  await move(change, group, {
    ...NOT_SILENCED,
    ...NOT_HELD,
    state: 'resolved',
    resolved_at: change.now,
    resolved_by: actor,
  });
  change.emit(groupEvents.resolved, { why }, { group: group.number, actor });
}

const UNDOING = {
  acknowledged: groupEvents.unacknowledged,
  silenced: groupEvents.unsilenced,
  resolved: groupEvents.unresolved,
};

/** Back to firing, from whichever state it is in. */
export async function fireAgain(
  change: Change,
  group: GroupRow,
  { actor = change.actor, why }: Cause = {},
): Promise<void> {
  const { state } = group;
  if (state === 'firing') return;
  await move(change, group, { ...UNHANDLED, state: 'firing' });
  change.emit(UNDOING[state], { why }, { group: group.number, actor });
}

/** Whether its chain should be running. */
export function isPaging(group: GroupRow): boolean {
  return group.state === 'firing' && group.attached_to === null && group.held_by === null;
}

/** Lets the chain of a held group begin. */
export async function release(change: Change, group: GroupRow, why: string): Promise<void> {
  await move(change, group, NOT_HELD);
  if (isPaging(group)) change.emit(groupEvents.released, { why }, { group: group.number });
}

/** After each of these a group may be in another state, or need its chain begun anew. */
export const stateEvents = [
  groupEvents.opened,
  groupEvents.worsened,
  groupEvents.acknowledged,
  groupEvents.unacknowledged,
  groupEvents.silenced,
  groupEvents.unsilenced,
  groupEvents.resolved,
  groupEvents.unresolved,
  groupEvents.attached,
  groupEvents.detached,
  groupEvents.released,
];
