import type { Feature } from '../kernel.ts';
import { sightOf } from '../teams/sight.ts';
import { examine, warnOfFaults } from './doctor/index.ts';
import { handoffHandlers } from './handoff.ts';
import { historyHandlers } from './history.ts';
import { insightsHandlers } from './insights.ts';
import { explain } from './why/explain.ts';

export const insight: Feature = {
  review: warnOfFaults,
  handlers: {
    ...historyHandlers,
    ...handoffHandlers,
    ...insightsHandlers,
    'groups.why': async ({ number, user }, { engine }) => explain(await engine.view(), number, user),
    async 'doctor.check'(input, { engine, caller }) {
      const view = await engine.view();
      return examine(view, input, sightOf(view.config, caller));
    },
  },
};
