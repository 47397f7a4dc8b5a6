import { z } from 'zod';
import { code, duration, name, nameOf, partId, positiveDuration, secret, severity, time } from './fields.ts';
import { rateLimit } from './intake.ts';
import { operation } from './operation.ts';
import { heartbeatTimeout } from './pulses.ts';

export const routeConditions = {
  match: code('matchers', 4096).optional().describe("Label matchers; holds if any one firing alert's labels do"),
  jinja: code('jinja', 4096).optional().describe('Holds if it prints true, 1 or ok'),
  regex: code('regex', 4096).optional().describe('Searched for in the payload as JSON'),
  cel: code('cel', 8192).optional().describe('A CEL condition over signal, payload and labels'),
};

export const routeConfig = z
  .strictObject({ id: partId, ...routeConditions, chain: nameOf('chains').optional() })
  .refine(
    (route) => Object.keys(routeConditions).filter((key) => key in route).length === 1,
    `a route has exactly one of ${Object.keys(routeConditions).join(', ')}`,
  );
export type Route = z.infer<typeof routeConfig>;

const template = code('jinja').optional();

const wording = z.strictObject({ title: template, message: template }).optional();
const channelTemplates = z.strictObject({
  slack: wording,
  telegram: wording,
  teams: wording,
  email: wording,
  push: wording,
  sms: wording,
  call: wording,
});
export type WordedChannel = keyof z.infer<typeof channelTemplates>;

export const templatesConfig = z.strictObject({
  grouping_id: template.describe('Alerts on one route that print the same share a group'),
  title: template,
  message: template,
  link: template,
  image: template,
  severity: template,
  resolve: template.describe('The alert has recovered if this prints true, 1 or ok'),
  acknowledge: template.describe('The group is acknowledged if this prints true, 1 or ok'),
});
export type Templates = z.infer<typeof templatesConfig>;

const allTemplates = templatesConfig.extend({
  channels: channelTemplates.optional().describe("Other words for one channel, in place of the group's"),
});
export type AllTemplates = z.infer<typeof allTemplates>;

/** What every integration has; its sender adds settings of its own. */
export const integrationConfig = z.strictObject({
  name,
  type: z.string(),
  description: z.string().max(1000).optional(),
  key: secret(z.string().regex(/^[\w.~-]{1,200}$/, 'a key is 1 to 200 letters, digits and . _ ~ -'))
    .optional()
    .describe('Generated when left out'),
  team: nameOf('teams').optional().describe('Whose groups these are'),
  routes: z.array(routeConfig).max(1000).optional().describe('The first that holds wins'),
  chain: nameOf('chains').optional().describe('For alerts that no route takes'),
  templates: allTemplates.optional().describe("Each takes the place of the sender's default, unless it prints nothing"),
  default_severity: severity.optional().describe('For alerts that state none; warning unless set'),
  heartbeat: heartbeatTimeout.optional(),
  group_wait: duration.optional().describe('How long a new group gathers alerts before it pages'),
  rate_limit: rateLimit.optional().describe('Requests past it are told to try again'),
  ack_timeout: positiveDuration.optional().describe('Page again when a group has been acknowledged this long'),
  resolve_after_quiet: positiveDuration.optional().describe('Resolve a group that gets no alert for this long'),
});
export type Integration = z.infer<typeof integrationConfig>;

declare module './config.ts' {
  interface Resources {
    integrations: Integration;
  }
}

const integration = z.object({
  name: z.string(),
  type: z.string(),
  chain: z.string().nullable(),
  routes: z.number(),
  url: z.string().nullable().describe('Where its sender posts. Null below the editor role, since it holds the key'),
  key: z.string().nullable(),
  example: z.string().nullable().describe('A shell line that sends it an alert'),
  last_alert_at: time.nullable(),
  last_error: z.object({ at: time, text: z.string() }).nullable().describe('The latest request it had to refuse'),
  suspended: z
    .array(z.object({ what: z.string(), until: time }))
    .describe('Routes and templates that keep overrunning'),
});
export type IntegrationSummary = z.infer<typeof integration>;

export const integrationOperations = {
  'integrations.list': operation({
    summary: 'List integrations with their addresses',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(integration),
  }),
  'integrations.rotate': operation({
    summary: "Replace an integration's key; the old one stops working at once",
    role: 'admin',
    input: z.strictObject({ name }),
    output: integration,
  }),
  'integrations.ping': operation({
    summary: "Send a test alert through an integration's routes and chain",
    role: 'editor',
    input: z.strictObject({ name: name.optional(), severity: severity.default('warning') }),
    output: z.object({ integration: z.string(), number: z.number() }),
  }),
};
