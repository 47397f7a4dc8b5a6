import { millis } from '../../../contract/duration.ts';
import { escalationEvents } from '../../../contract/escalation/events.ts';
import { positiveDuration } from '../../../contract/fields.ts';
import type { Step } from '../progress.ts';
import { defineStep } from '../step.ts';

/** Hastening to a repeat would only use up the passes, and hastening to a resolve would close the group unseen. */
function worthHastening(later: readonly Step[]): boolean {
  const next = later.find((step) => ['notify', 'send', 'webhook', 'repeat', 'resolve'].some((key) => key in step));
  return !next || 'notify' in next || 'send' in next || 'webhook' in next;
}

export const wait = defineStep({
  key: 'wait',
  settings: positiveDuration,
  describe: (length) => `wait ${length}`,
  run(length, { stage, steps, hurried, found }, index) {
    if (hurried) return undefined;
    if (found !== 'nobody' || !worthHastening(steps.slice(index + 1))) return { until: stage.now + millis(length) };
    stage.say(escalationEvents.waitSkipped, { step: index + 1 });
    return { skipped: true };
  },
});
