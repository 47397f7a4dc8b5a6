import { z } from 'zod';
import { catalogEntry } from './catalog.ts';
import { formatDuration } from './duration.ts';
import { event, eventType } from './events.ts';
import { instant, labels, name, positiveDuration, severity, state, time } from './fields.ts';
import { mute } from './mutes.ts';
import { operation } from './operation.ts';
import { target, targetText } from './targets.ts';
import { counted, shorten } from './text.ts';
import { STATES } from './words.ts';

export const group = z.object({
  id: z.string(),
  number: z.number(),
  state,
  severity,
  title: z.string(),
  message: z.string(),
  link: z.string().nullable(),
  image: z.string().nullable(),
  labels,
  integration: z.string(),
  team: z.string().nullable(),
  catalog: z.array(catalogEntry).optional().describe('What its labels name in the catalog, if anything'),
  incident: z.number().optional().describe('The open incident that it is part of, if any'),
  chain: z.string().nullable(),
  alerts_count: z.number(),
  firing_count: z.number(),
  created_at: time,
  last_alert_at: time,
  acknowledged_at: time.nullable(),
  acknowledged_by: z.string().nullable(),
  silenced_at: time.nullable(),
  silenced_by: z.string().nullable(),
  silenced_until: time.nullable(),
  muted_by: z.array(mute).optional().describe('The silences and inhibitions that keep it silenced, if any do'),
  resolved_at: time.nullable(),
  resolved_by: z.string().nullable(),
  attached_to: z.number().nullable(),
  template_error: z.string().nullable(),
  paged: z.array(z.string()).describe('Everyone paged for it so far'),
  next: z
    .object({ at: time.nullable(), text: z.string() })
    .nullable()
    .describe('What happens next if nobody acts: "ben" at some time, or "with ada" at none'),
});
export type Group = z.infer<typeof group>;

export const alert = z.object({
  fingerprint: z.string(),
  status: z.enum(['firing', 'resolved']),
  severity,
  labels,
  annotations: labels,
  link: z.string().nullable(),
  count: z.number(),
  starts_at: time,
  ends_at: time.nullable(),
  last_seen_at: time,
});
export type GroupAlert = z.infer<typeof alert>;

export const groupDetail = group.extend({
  alerts: z.array(alert).describe('Firing first; at most 1,000'),
  timeline: z.array(event).describe('Oldest first; the newest 1,000'),
  payload: z.unknown().describe("The sender's latest message"),
  arrivals: z.array(time).describe('When its newest 500 messages came'),
  attached: z.array(z.number()),
});
export type GroupDetail = z.infer<typeof groupDetail>;

export const groupCounts = z.object({ firing: z.number(), acknowledged: z.number(), silenced: z.number() });
export type GroupCounts = z.infer<typeof groupCounts>;

export const groupFilter = z.strictObject({
  state: z.enum([...STATES, 'open', 'all']).default('open'),
  severity: severity.optional(),
  integration: name.optional(),
  team: name.optional(),
  user: name.optional().describe('Groups that paged this person, or that they hold'),
  match: z.string().max(4096).optional().describe('Label matchers, such as team="db", env=~"prod.*"'),
  text: z.string().max(200).optional().describe('Words in the title, message, labels or integration'),
  since: instant.optional(),
});
export type GroupFilter = z.infer<typeof groupFilter>;

const number = z.int().positive();
const numbers = z.array(number).min(1).max(10_000);

const outcome = z.object({
  number: z.number(),
  state,
  changed: z.boolean(),
  reason: z.string().nullable().describe('Why nothing changed'),
});
export type GroupOutcome = z.infer<typeof outcome>;

function action<Shape extends z.ZodRawShape>(summary: string, shape: Shape) {
  return operation({
    summary,
    role: 'receiver',
    input: z.strictObject({ numbers, ...shape }),
    output: z.array(outcome),
  });
}

export const groupOperations = {
  'groups.list': operation({
    summary: 'List alert groups, a page at a time',
    role: 'viewer',
    reads: true,
    input: groupFilter.extend({
      sort: z.enum(['urgency', 'newest', 'oldest']).default('urgency'),
      limit: z.int().min(1).max(1000).default(100),
      cursor: z.string().max(40).optional().describe('The `cursor` of the page before'),
      backward: z.boolean().optional().describe('Reverse the order: start from the end, or go back from `cursor`'),
    }),
    output: z.object({
      groups: z.array(group),
      cursor: z.string().nullable().describe('Null on the last page'),
      last_event: z.number().describe('Stream from here to miss no change'),
    }),
  }),
  'groups.show': operation({
    summary: 'Show an alert group with its alerts and timeline',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number }),
    output: groupDetail,
  }),
  'groups.count': operation({
    summary: 'Count open alert groups by state',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: groupCounts,
  }),
  'groups.acknowledge': action('Acknowledge alert groups, which stops their paging', {}),
  'groups.unacknowledge': action('Take back an acknowledgment; paging starts again', {}),
  'groups.resolve': action('Resolve alert groups', {}),
  'groups.unresolve': action('Open resolved alert groups again; paging starts again', {}),
  'groups.silence': action('Silence alert groups for a time, or for good', {
    for: positiveDuration.optional().describe('Left out: until someone ends it'),
    wake_on_new: z.boolean().default(false).describe('End the silence when a new alert joins'),
  }),
  'groups.unsilence': action('End a silence; paging starts again', {}),
  'groups.attach': action('Attach alert groups to another, whose state they then follow', { to: number }),
  'groups.detach': action('Detach alert groups; paging starts again', {}),
  'groups.note': action('Add a note to the timeline', { text: z.string().trim().min(1).max(3000) }),
};

const by = (actor: string, why?: string): string => (why ? `: ${why}` : ` by ${actor}`);
const why = z.string().optional();

export const groupEvents = {
  opened: eventType(
    'group.opened',
    {
      integration: z.string(),
      route: z.number().nullable().describe('Counted from 1; null for the default route'),
      chain: z.string().nullable(),
      severity,
      grouping: z.string(),
      signal: z.number(),
      config: z.number().describe('The config version that decided this'),
      targets: z.array(target).optional().describe('Whom it was aimed at, past the routes'),
      aimed: z.boolean().optional().describe('It named its own chain, past the routes'),
      important: z.boolean().optional(),
    },
    ({ integration, route, chain, targets, aimed }) => {
      if (targets) return `opened by ${integration} → ${targets.map(targetText).join(', ')}`;
      if (aimed) return `opened by ${integration} → chain ${chain}`;
      return `opened by ${integration}, ${route ? `route ${route}` : 'default route'} → ${chain ?? 'no chain'}`;
    },
  ),
  alerts: eventType(
    'group.alerts',
    { fired: z.number(), recovered: z.number(), firing: z.number() },
    ({ fired, recovered, firing }) =>
      `${[fired && `${counted(fired, 'more alert')}`, recovered && `${counted(recovered, 'alert')} recovered`]
        .filter(Boolean)
        .join(', ')} (${firing} firing)`,
  ),
  worsened: eventType(
    'group.worsened',
    { from: severity, to: severity },
    ({ from, to }) => `severity rose from ${from} to ${to}`,
  ),
  acknowledged: eventType('group.acknowledged', { why }, (data, actor) => `acknowledged${by(actor, data.why)}`),
  joined: eventType('group.joined', {}, (_, actor) => `${actor} is on it too`),
  unacknowledged: eventType('group.unacknowledged', { why }, (data, actor) => `unacknowledged${by(actor, data.why)}`),
  resolved: eventType('group.resolved', { why }, (data, actor) => `resolved${by(actor, data.why)}`),
  unresolved: eventType('group.unresolved', { why }, (data, actor) => `reopened${by(actor, data.why)}`),
  silenced: eventType(
    'group.silenced',
    { for: z.number().nullable(), wake_on_new: z.boolean(), muted_by: z.array(mute).optional(), why },
    (data, actor) =>
      `silenced${data.for === null ? '' : ` for ${formatDuration(data.for)}`}${
        data.wake_on_new ? ' or until a new alert' : ''
      }${by(actor, data.why)}`,
  ),
  unsilenced: eventType('group.unsilenced', { why }, (data, actor) => `silence ended${by(actor, data.why)}`),
  attached: eventType('group.attached', { to: z.number() }, ({ to }, actor) => `attached to #${to} by ${actor}`),
  detached: eventType(
    'group.detached',
    { from: z.number(), why },
    (data, actor) => `detached from #${data.from}${by(actor, data.why)}`,
  ),
  held: eventType('group.held', { by: z.enum(['group_wait', 'debug']), for: z.number() }, (data) =>
    data.by === 'debug'
      ? `pages nobody while its integration is in debug mode, for ${formatDuration(data.for)} more`
      : `waits ${formatDuration(data.for)} for more alerts before paging`,
  ),
  released: eventType('group.released', { why: z.string() }, (data) => `paging begins: ${data.why}`),
  note: eventType('group.note', { text: z.string() }, ({ text }, actor) => `note by ${actor}: ${text}`),
  templateFailed: eventType(
    'group.template_failed',
    { error: z.string() },
    ({ error }) => `used the default, since ${shorten(error, 500)}`,
  ),
  stale: eventType(
    'group.stale',
    { status: z.enum(['firing', 'resolved']) },
    ({ status }) => `ignored a late "${status}" message, older than what the sender has said since`,
  ),
};
