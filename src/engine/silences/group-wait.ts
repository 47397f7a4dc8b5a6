import { millis } from '../../contract/duration.ts';
import { groupEvents } from '../../contract/groups.ts';
import { AlertSet } from '../alerts/alert-set.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { release } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on, TOCSIN } from '../kernel.ts';

/** Call before escalation has heard that the group opened. */
export function hold(change: Change, group: GroupRow, by: NonNullable<GroupRow['held_by']>, until: number): void {
  Object.assign(group, { held_by: by, held_until: until });
  change.unit(GroupSet).save(group);
  change.emit(groupEvents.held, { by, for: until - change.now }, { group: group.number, actor: TOCSIN });
}

export const waitEnds: Deadline<number> = {
  kind: 'group.wait',
  elapsed: true,
  async due(change, numbers) {
    for (const group of await change.unit(GroupSet).load(numbers)) {
      if (group.held_by === 'group_wait') await release(change, group, 'group_wait is over');
    }
  },
};

function earliestStarts(change: Change): Map<number, number> {
  const starts = new Map<number, number>();
  for (const { group_number, starts_at, status } of change.unit(AlertSet).loaded()) {
    if (status !== 'firing' || starts_at === null) continue;
    starts.set(group_number, Math.min(starts_at, starts.get(group_number) ?? starts_at));
  }
  return starts;
}

export const newGroupsWait = on([groupEvents.opened], async (change, events) => {
  let starts: Map<number, number> | undefined;
  for (const group of await change.unit(GroupSet).load(events.map((event) => event.group))) {
    const wait = millis(change.config.get('integrations', group.integration)?.group_wait ?? '0s');
    if (wait === 0 || group.state !== 'firing' || group.held_by !== null) continue;
    starts ??= earliestStarts(change);
    // As in Alertmanager, an alert that has been firing for longer than the wait is late enough already.
    if ((starts.get(group.number) ?? change.now) + wait < change.now) continue;
    hold(change, group, 'group_wait', change.now + wait);
    change.schedule(waitEnds, group.number, { at: change.now + wait });
  }
});
