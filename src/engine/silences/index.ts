import type { Feature } from '../kernel.ts';
import { newGroupsWait, waitEnds } from './group-wait.ts';
import { silenceHandlers } from './handlers.ts';
import { inhibitionKind } from './inhibition.ts';
import { listModes, modeEnds, modeHandlers, modesFollowTheirGroup, modesGatherGroups } from './modes.ts';
import { applyRules, mutingFollowsAlerts, mutingFollowsConfig, mutingFollowsSilences } from './muting.ts';
import { edge } from './silences.ts';

/** All that keeps a firing group from paging. Its reactions must run before those of delivery and escalation. */
export const silences: Feature = {
  kinds: () => [inhibitionKind],
  jobs: [edge, applyRules, waitEnds, modeEnds],
  reactions: [
    modesFollowTheirGroup,
    modesGatherGroups,
    newGroupsWait,
    mutingFollowsAlerts,
    mutingFollowsSilences,
    mutingFollowsConfig,
  ],
  handlers: { ...silenceHandlers, ...modeHandlers },
  async annotate(view, groups) {
    for (const { group: number, ends_at } of await listModes(view)) {
      const root = groups.find((group) => group.number === number);
      if (root) root.next = { at: ends_at, text: 'maintenance ends' };
    }
  },
};
