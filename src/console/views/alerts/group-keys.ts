import type { Group } from '../../../contract/groups.ts';
import { useKeys, useShell } from '../../shell/hooks.ts';
import type { Handler } from '../../shell/keymap.ts';
import { defineKeys } from '../../shell/keys.ts';
import { groupActions } from './actions.ts';
import type { Changes } from './changes.ts';
import type { GroupAction } from './group-action.ts';

export const groupKeys = defineKeys(
  'groups',
  'Alert groups',
  Object.fromEntries(groupActions.map((action) => [action.name, action])),
);

interface Selection {
  group: Group | undefined;
  marked?: readonly Group[];
  /** Throws if a change should not be made just now. */
  guard?(): void;
  onMarksUsed?(): void;
}

/** Offers every group action for a selection. */
export function useGroupKeys(changes: Changes, { group: selected, marked = [], guard, onMarksUsed }: Selection): void {
  const shell = useShell();
  const groups = marked.length > 0 ? marked.map((each) => changes.shown(each)) : undefined;

  function handlerOf(action: GroupAction): Handler {
    // Undo must still work when the last row has just been resolved away.
    const undoing = action.name === 'undo' ? changes.undoable(selected)?.groups[0] : undefined;
    const group = selected ? changes.shown(selected) : undoing;
    if (!group) return undefined;
    const many = action.single ? undefined : groups;
    const target = { shell, changes, group, groups: many ?? [group] };
    return {
      unavailable: action.unavailable?.(target),
      async run() {
        if (action.needs && !many && !undoing) guard?.();
        const result = await action.run(target);
        if (many && typeof result === 'string') onMarksUsed?.();
        return result;
      },
    };
  }

  useKeys(groupKeys, Object.fromEntries(groupActions.map((action) => [action.name, handlerOf(action)])));
}
