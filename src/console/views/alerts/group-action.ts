import type { Group } from '../../../contract/groups.ts';
import type { Action, KeySet } from '../../shell/keys.ts';
import type { Shell } from '../../shell/shell.ts';
import type { Changes } from './changes.ts';

export interface Target {
  shell: Shell;
  /** The marked groups, or else the selected one. Never empty. */
  groups: readonly Group[];
  /** The selected one. */
  group: Group;
  changes: Changes;
}

/** Something to do to alert groups, from the list and from a group's own screen. */
export interface GroupAction extends Action {
  name: string;
  /** Set when it acts on the selected group whatever is marked. */
  single?: boolean;
  /** The key sets of the screens that it opens, for the key sheet. */
  screenKeys?: readonly KeySet[];
  /** Why not for these groups, if not. */
  unavailable?(target: Target): string | false | undefined;
  /** A string that it returns or promises is shown as its result, and clears the marks that it acted on. */
  run(target: Target): unknown;
}
