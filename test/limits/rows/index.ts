import { actions, incidents, storedActions, storedWorkflows, workflows } from './automation.ts';
import { config, imports, insight, paging, schedules } from './config.ts';
import { expressions, templates, transposers } from './languages.ts';
import { alerts, requests, silences, standingSilences } from './requests.ts';
import { pulses, workers } from './watching.ts';

/** In the order of the page, which is also the order of the tests: a row that fills a table comes after those that use it. */
export const areas = {
  Requests: requests,
  Alerts: alerts,
  Config: config,
  Paging: paging,
  Jinja: templates,
  Expressions: expressions,
  Transposers: transposers,
  Incidents: incidents,
  Actions: [...actions, storedActions],
  Workflows: [...workflows, storedWorkflows],
  Imports: imports,
  Insight: insight,
  Schedules: schedules,
  Fleet: workers,
  Pulses: pulses,
  Silences: [...silences, standingSilences],
};
