import type { ActionListing } from '../../contract/actions/index.ts';
import { messageOf } from '../../contract/errors.ts';
import type { Feature, View } from '../kernel.ts';
import { applyActions, poll, storeActions } from './apply.ts';
import { Checkout } from './checkouts.ts';
import { type ActionRow, definitionIn, needAction } from './definitions.ts';
import { perform } from './perform.ts';
import { needRun, outputOf, runOf, trimRuns } from './runs.ts';
import { approveRun, cancelRun, lapse, startAction } from './start.ts';
import { actionsOnAlerts, actionsOnDeletions, actionsOnIncidents } from './triggers.ts';

function listed(view: View, row: ActionRow): ActionListing {
  const outline = { ...JSON.parse(row.definition), stopped: row.stopped };
  try {
    const { git } = definitionIn(view, row);
    const { commit = null, trouble = null } = git ? Checkout.of(view.engine, git) : {};
    return { ...outline, commit, trouble };
  } catch (error) {
    return { ...outline, commit: null, trouble: messageOf(error) };
  }
}

export const actions: Feature = {
  jobs: [perform, lapse, poll],
  reactions: [actionsOnAlerts, actionsOnDeletions, actionsOnIncidents],
  trim: trimRuns,
  handlers: {
    'actions.apply': applyActions,

    'actions.delete': ({ slug }, call) =>
      call.change(async (change) => {
        await needAction(change, slug);
        await storeActions(change, [{ action: 'delete', slug }]);
        return { slug };
      }),

    async 'actions.list'(_, { engine }) {
      const view = await engine.view();
      return (await view.db.selectFrom('actions').selectAll().orderBy('slug').execute()).map((row) =>
        listed(view, row),
      );
    },

    async 'actions.runs'({ slug, state, group, incident, limit }, { engine }) {
      const view = await engine.view();
      let query = view.db.selectFrom('action_runs').selectAll();
      if (slug) query = query.where('slug', '=', slug);
      // A deleted action keeps its runs.
      if (slug && !(await query.limit(1).executeTakeFirst())) await needAction(view, slug);
      if (state) query = query.where('state', '=', state);
      if (group) query = query.where('group_number', '=', group);
      if (incident) query = query.where('incident', '=', incident);
      return (await query.orderBy('number', 'desc').limit(limit).execute()).map(runOf);
    },

    async 'actions.show'({ run, after }, { engine }) {
      const view = await engine.view();
      // The run first: one that is seen to have ended has all its output stored.
      return { ...runOf(await needRun(view, run)), output: await outputOf(view, run, after) };
    },

    'actions.run': (request, call) => call.change((change) => startAction(change, request)),
    'actions.approve': ({ run }, call) => call.change((change) => approveRun(change, run)),
    'actions.cancel': ({ run }, call) => call.change((change) => cancelRun(change, run, call.caller)),
  },
};
