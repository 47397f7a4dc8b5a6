import { z } from 'zod';
import { escalationEvents } from '../../../contract/escalation/events.ts';
import { nameOf, positiveDuration, severity } from '../../../contract/fields.ts';
import { severityRank } from '../../../contract/words.ts';
import { defineStep } from '../step.ts';

const FALLBACK_AFTER = '15m';

export const send = defineStep({
  key: 'send',
  settings: z.strictObject({
    to: nameOf('destinations'),
    min_severity: severity.optional().describe('Groups below it are left out; info unless given'),
    fallback: z
      .strictObject({ to: nameOf('destinations'), after: positiveDuration.optional().describe('15m unless given') })
      .optional()
      .describe('Used when delivery fails, or nobody acknowledges in time'),
  }),
  describe: ({ to, min_severity = 'info', fallback }) =>
    `send to ${to}${min_severity === 'info' ? '' : ` if ${min_severity} or worse`}${
      fallback ? `; to ${fallback.to} if that fails or goes unanswered for ${fallback.after ?? FALLBACK_AFTER}` : ''
    }`,
  check({ to, fallback }, { refuse }) {
    if (fallback?.to === to) refuse(['fallback', 'to'], `${to} cannot be its own fallback; name another destination`);
  },
  run({ to, min_severity = 'info', fallback }, stepping, index) {
    const { stage } = stepping;
    const { severity } = stage.group;
    if (severityRank(severity) < severityRank(min_severity)) {
      stage.say(escalationEvents.belowSeverity, { step: index + 1, destination: to, severity, min_severity });
    } else {
      stepping.send(to, fallback && { to: fallback.to, after: fallback.after ?? FALLBACK_AFTER });
    }
    return undefined;
  },
});
