import type { Feature } from '../kernel.ts';
import { actionHandlers } from './actions.ts';
import { attachedGroupsFollow } from './attach.ts';
import { integrationHandlers, integrationKind, rowsFollowRename } from './integrations.ts';
import { listGroups } from './listing.ts';
import { groupCounts, groupDetail } from './present.ts';
import { quiet, timersFollowState, wake } from './timers.ts';
import { trimGroups } from './trim.ts';

export const alerts: Feature = {
  kinds: (parts) => [integrationKind(parts)],
  jobs: [wake, quiet],
  reactions: [timersFollowState, attachedGroupsFollow, rowsFollowRename],
  trim: trimGroups,
  handlers: {
    ...actionHandlers,
    ...integrationHandlers,
    'groups.list': async (listing, { engine }) => listGroups(await engine.view(), listing),
    'groups.show': async ({ number }, { engine }) => groupDetail(await engine.view(), number),
    'groups.count': async (_, { engine }) => groupCounts(await engine.view()),
  },
};
