import { groupEvents } from '../../contract/groups.ts';
import { type Change, on } from '../kernel.ts';
import { GroupSet } from './group-set.ts';
import { acknowledge, type Cause, fireAgain, resolve, silence, stateEvents } from './states.ts';
import type { GroupRow } from './tables.ts';

export async function detach(change: Change, group: GroupRow, cause: Cause = {}): Promise<void> {
  const from = group.attached_to;
  if (from === null) return;
  await change.unit(GroupSet).beforeMove(group);
  group.attached_to = null;
  change.emit(groupEvents.detached, { from, why: cause.why }, { group: group.number, actor: cause.actor });
  if (group.state === 'resolved' || group.state === 'firing') return;
  change.unit(GroupSet).sameMove(group);
  await fireAgain(change, group, cause);
}

export async function attach(change: Change, group: GroupRow, root: GroupRow, actor?: string): Promise<void> {
  await change.unit(GroupSet).beforeMove(group);
  group.attached_to = root.number;
  change.emit(groupEvents.attached, { to: root.number }, { group: group.number, actor });
  await follow(change, group, root);
}

async function follow(change: Change, group: GroupRow, root: GroupRow): Promise<void> {
  if (group.state === root.state || group.state === 'resolved') return;
  const actor = root.resolved_by ?? root.silenced_by ?? root.acknowledged_by ?? undefined;
  const cause = { actor, why: `it follows #${root.number}` };
  if (root.state === 'firing') await fireAgain(change, group, cause);
  else if (root.state === 'acknowledged') await acknowledge(change, group, cause);
  else if (root.state === 'silenced') await silence(change, group, { for: null, wake_on_new: false }, cause);
  else await resolve(change, group, cause);
}

export const attachedGroupsFollow = on(stateEvents, async (change, events) => {
  const groups = change.unit(GroupSet);
  const moved = events.filter(({ type }) => type !== groupEvents.opened.type);
  // Only a person's resolve speaks for the attached groups too; a root that ended by itself says nothing of them.
  const endedByItself = new Set(
    moved.flatMap(({ type, data, group }) =>
      type === groupEvents.resolved.type && 'why' in data && data.why ? [group] : [],
    ),
  );
  for (const group of await groups.attachedTo(await groups.load(moved.map((event) => event.group)))) {
    const root = groups.loaded(group.attached_to ?? 0);
    if (endedByItself.has(root.number) && group.state !== 'resolved') {
      await detach(change, group, { why: `#${root.number} ended, and this has not` });
    } else {
      await follow(change, group, root);
    }
  }
});
