import type { Feature } from '../kernel.ts';
import { sightOf } from '../teams/sight.ts';
import { actionHandlers } from './actions.ts';
import { attachedGroupsFollow } from './attach.ts';
import { historyHandlers } from './history.ts';
import { integrationHandlers, integrationKind, rowsFollowRename } from './integrations.ts';
import { listGroups } from './listing.ts';
import { groupDetail } from './present.ts';
import { quiet, timersFollowConfig, timersFollowState, wake } from './timers.ts';
import { trimGroups } from './trim.ts';

export const alerts: Feature = {
  kinds: (parts) => [integrationKind(parts)],
  jobs: [wake, quiet],
  reactions: [timersFollowState, attachedGroupsFollow, rowsFollowRename, timersFollowConfig],
  trim: trimGroups,
  handlers: {
    ...actionHandlers,
    ...historyHandlers,
    ...integrationHandlers,
    async 'groups.list'(listing, { engine, caller }) {
      const view = await engine.view();
      return listGroups(view, { ...listing, among: sightOf(view.config, caller).groups });
    },
    'groups.show': async ({ number }, { engine }) => groupDetail(await engine.view(), number),
    async 'groups.count'(_, { engine, caller }) {
      const view = await engine.view();
      return sightOf(view.config, caller).counts(view);
    },
  },
};
