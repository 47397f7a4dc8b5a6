import type { Kind } from '../../contract/config.ts';
import { httpUrl } from '../../contract/fields.ts';
import type { Feature, View } from '../kernel.ts';
import { loadSigningKey } from '../links.ts';
import { commitPlan, describePlan, editConfig, planningFor, reviewPlan } from './apply.ts';
import { loadLanguagesFor } from './code.ts';
import { exportDocument, planDocument } from './document.ts';
import { kindNamed } from './kinds.ts';
import { editList } from './lists.ts';
import type { Plan } from './plan.ts';

export const config: Feature = {
  settings: {
    public_url: httpUrl.optional().describe('Where phones and senders reach tocsin, for links'),
  },
  start: loadSigningKey,
  handlers: {
    async 'config.apply'({ config: document, dry_run, prune }, { engine, caller, change }) {
      await loadLanguagesFor(document);
      const plan = (view: View): Plan =>
        planDocument(document, planningFor(view), prune ? { keepUser: caller.name } : undefined);
      if (!dry_run) return change((within) => commitPlan(within, plan(within)));
      const view = await engine.view();
      return describePlan(view, await reviewPlan(view, plan(view)), true);
    },
    async 'config.export'(_, { engine }) {
      return exportDocument(engine.kinds, (await engine.view()).config);
    },
    'config.edit_list': (input, call) => call.change((change) => editList(change, input)),
    'config.delete': (input, call) =>
      call.change((change) => {
        const { kind } = kindNamed(call.engine.kinds, input.kind);
        change.config.need(kind as Kind, input.name);
        return editConfig(change, [{ kind, name: input.name }]);
      }),
  },
};
