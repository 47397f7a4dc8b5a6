import { z } from 'zod';
import { chainDeclares } from '../../../contract/incidents/events.ts';
import { incidentSeverity } from '../../../contract/incidents/index.ts';
import { SEVERITY_FOR_GROUP } from '../../../contract/incidents/words.ts';
import { defineStep } from '../step.ts';

const details = z.strictObject({
  severity: incidentSeverity.optional().describe("Follows the group's severity unless given"),
  title: z.string().trim().min(1).max(500).optional().describe("The group's unless given"),
});

/** It only says so; `engine/incidents` hears, and declares. So a forecast declares nothing. */
export const declareIncident = defineStep({
  key: 'declare_incident',
  settings: z.union([z.literal(true, 'write `declare_incident: true`, or give it a severity'), details]),
  describe: (settings) =>
    `declare ${settings !== true && settings.severity ? `a ${settings.severity}` : 'an'} incident`,
  run(settings, { stage }, index) {
    const { severity = SEVERITY_FOR_GROUP[stage.group.severity], title } = settings === true ? {} : settings;
    stage.say(chainDeclares, { step: index + 1, severity, title });
    return undefined;
  },
});
