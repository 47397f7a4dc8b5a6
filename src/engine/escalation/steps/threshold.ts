import { z } from 'zod';
import { millis } from '../../../contract/duration.ts';
import { escalationEvents } from '../../../contract/escalation/events.ts';
import { positiveDuration } from '../../../contract/fields.ts';
import { counted } from '../../../contract/text.ts';
import type { GroupRow } from '../../alerts/tables.ts';
import type { Progress, Step } from '../progress.ts';
import { defineStep } from '../step.ts';

const settings = z.strictObject({ more_than: z.int().min(0).max(1000), within: positiveDuration });
type Threshold = z.infer<typeof settings>;

/** Takes note of the alerts that have come since it last looked, keeping no more than the steps can ask about. */
export function countArrivals(steps: readonly Step[], progress: Progress, group: GroupRow): void {
  const needed = steps.flatMap((step) => (step.threshold ? (step.threshold as Threshold).more_than + 1 : []));
  if (needed.length === 0) return;
  const { seen = 0, newest = [] } = progress.arrivals ?? {};
  if (group.alerts_count > seen) newest.push([group.last_alert_at, group.alerts_count - seen]);
  progress.arrivals = { seen: group.alerts_count, newest: newest.slice(-Math.max(...needed)) };
}

export const threshold = defineStep({
  key: 'threshold',
  settings,
  describe: ({ more_than, within }) => `wait for more than ${counted(more_than, 'alert')} within ${within}`,
  run({ more_than, within }, { stage, progress, hurried }, index) {
    if (hurried) return undefined;
    const arrivals = progress.arrivals?.newest ?? [];
    const since = (arrivals.at(-1)?.[0] ?? 0) - millis(within);
    const count = arrivals.reduce((sum, [at, alerts]) => (at >= since ? sum + alerts : sum), 0);
    if (count <= more_than) {
      const why = `it needs more than ${counted(more_than, 'alert')} within ${within}, and has ${count}`;
      return { goTo: index, until: null, watches: 'alerts', why };
    }
    stage.say(escalationEvents.passed, { step: index + 1, why: `${counted(count, 'alert')} within ${within}` });
    return undefined;
  },
});
