import type { Feature } from '../kernel.ts';
import { examine, warnOfFaults } from './doctor/index.ts';
import { historyHandlers } from './history.ts';
import { explain } from './why/explain.ts';

export const insight: Feature = {
  review: warnOfFaults,
  handlers: {
    ...historyHandlers,
    'groups.why': async ({ number, user }, { engine }) => explain(await engine.view(), number, user),
    'doctor.check': async (caller, { engine }) => examine(await engine.view(), caller),
  },
};
