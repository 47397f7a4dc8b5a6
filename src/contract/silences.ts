// Muting by matcher: silences, inhibition rules, and an integration's maintenance and debug modes.
import { z } from 'zod';
import { formatDuration } from './duration.ts';
import { eventType } from './events.ts';
import { code, name, nameOf, positiveDuration, state, time, timezone } from './fields.ts';
import { mute, mutedWhy, shortId } from './mutes.ts';
import { operation } from './operation.ts';
import { askedTime, timeWindows } from './schedules/time.ts';
import { plainLine, shorten } from './text.ts';

export const inhibitionConfig = z.strictObject({
  name,
  source: code('matchers', 4096).describe('While an alert that these match is firing…'),
  target: code('matchers', 4096).describe('…alerts that these match are muted'),
  equal: z.array(z.string().min(1).max(256)).max(50).optional().describe('Labels that the two must agree on'),
  integrations: z
    .array(nameOf('integrations'))
    .min(1)
    .max(1000)
    .optional()
    .describe('For both sides; all unless given'),
});
export type Inhibition = z.infer<typeof inhibitionConfig>;

declare module './config.ts' {
  interface Resources {
    inhibitions: Inhibition;
  }
}

const terms = {
  id: z.string(),
  match: z.string(),
  integration: z.string().nullable().describe('Null when it applies to every integration'),
  starts_at: time,
  ends_at: time.nullable().describe('Null when it recurs with no end'),
  windows: z.array(z.string()).nullable(),
  timezone: z.string().nullable(),
  created_by: z.string(),
  comment: z.string(),
};

const silence = z.object({
  ...terms,
  state: z.enum(['active', 'pending', 'expired']).describe('A recurring one is pending between its windows'),
  from: time.describe('The start of its present, next or last stretch'),
  until: time.nullable().describe('The end of that stretch'),
  updated_at: time,
  groups: z.array(z.number()).describe('The alert groups that it helps to keep muted'),
});
export type Silence = z.infer<typeof silence>;

const reach = z.object({
  alerts: z.number().describe('Firing alerts that match'),
  groups: z.number().describe('Open groups whose firing alerts all match'),
  partly: z.number().describe('Open groups in which only some match, and which would go on paging'),
  sample: z
    .array(z.object({ number: z.number(), title: z.string(), state, matched: z.number(), firing: z.number() }))
    .describe('The newest 20 of both'),
});
export type Reach = z.infer<typeof reach>;

const match = z.string().max(4096).describe('Label matchers, such as alertname="DiskFull", instance=~"db-.*"');
const id = z.string().min(4).max(64).describe('Its id, or enough of the start to tell it from others');
const comment = z.string().max(3000);
const end = { to: askedTime.optional(), for: positiveDuration.optional().describe('In place of `to`') };
const zone = timezone.optional().describe("For the times and windows; the caller's own unless given");

export const MODES = ['maintenance', 'debug'] as const;

const mode = z.object({
  integration: z.string(),
  mode: z.enum(MODES),
  started_at: time,
  ends_at: time,
  started_by: z.string(),
  comment: z.string(),
  group: z.number().nullable().describe('The group that gathers new ones during maintenance'),
});
export type Mode = z.infer<typeof mode>;

export const silenceOperations = {
  'silences.list': operation({
    summary: 'List silences: active, then pending, then expired',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ all: z.boolean().default(false).describe('Those that expired in the last 5 days too') }),
    output: z.array(silence),
  }),
  'silences.preview': operation({
    summary: 'Count the firing alerts and groups that matchers would silence',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ match, integration: name.optional() }),
    output: reach,
  }),
  'silences.create': operation({
    summary: 'Silence all alerts that match: now, later, or in weekly windows',
    role: 'receiver',
    input: z.strictObject({
      match,
      integration: name.optional().describe('Every integration unless given'),
      from: askedTime.optional().describe('Now unless given'),
      ...end,
      windows: timeWindows.optional().describe('Mute only at these times; it then needs no end'),
      timezone: zone,
      comment: comment.default(''),
    }),
    output: silence,
  }),
  'silences.update': operation({
    summary: "Move a silence's end, or change its comment; `for` counts from now, or from a start still to come",
    role: 'receiver',
    input: z.strictObject({ id, ...end, timezone: zone, comment: comment.optional() }),
    output: silence,
  }),
  'silences.expire': operation({
    summary: 'End silences now; what they muted pages at once',
    role: 'receiver',
    input: z.strictObject({ ids: z.array(id).min(1).max(1000) }),
    output: z.array(silence),
  }),
  'maintenance.list': operation({
    summary: 'List integrations in maintenance or debug mode',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(mode),
  }),
  'maintenance.start': operation({
    summary: "Keep an integration's new groups from paging for a time, or move the end of that time",
    role: 'editor',
    input: z.strictObject({
      integration: name,
      mode: z.enum(MODES).default('maintenance'),
      for: positiveDuration,
      comment: comment.default(''),
    }),
    output: mode,
  }),
  'maintenance.stop': operation({
    summary: 'End maintenance or debug mode; groups that still fire then page',
    role: 'editor',
    input: z.strictObject({
      integration: name,
      resolve: z.boolean().default(false).describe('Resolve the groups that it kept quiet instead'),
    }),
    output: mode,
  }),
};

const remark = (text: string): string => text && `: ${shorten(plainLine(text), 200)}`;

// `silence.created` and `silence.updated` hold the whole silence, so that replay needs nothing but the log.
export const silenceEvents = {
  created: eventType(
    'silence.created',
    terms,
    (data, actor) => `silence ${shortId(data.id)} of ${data.match} made by ${actor}${remark(data.comment)}`,
  ),
  updated: eventType('silence.updated', terms, (data, actor) => `silence ${shortId(data.id)} changed by ${actor}`),
  expired: eventType(
    'silence.expired',
    { id: z.string() },
    (data, actor) => `silence ${shortId(data.id)} expired by ${actor}`,
  ),
  began: eventType('silence.began', { id: z.string() }, (data) => `silence ${shortId(data.id)} began`),
  ended: eventType('silence.ended', { id: z.string() }, (data) => `silence ${shortId(data.id)} ended`),
  stillMuted: eventType(
    'group.muted',
    { for: z.number().nullable(), muted_by: z.array(mute) },
    (data) =>
      `stays silenced${data.for === null ? '' : ` for ${formatDuration(data.for)}`}: ${mutedWhy(data.muted_by)}`,
  ),
  modeStarted: eventType(
    'maintenance.started',
    { integration: z.string(), mode: z.enum(MODES), for: z.number(), comment: z.string() },
    (data, actor) =>
      `${data.integration} put in ${data.mode} mode for ${formatDuration(data.for)} by ${actor}${remark(data.comment)}`,
  ),
  modeEnded: eventType(
    'maintenance.ended',
    { integration: z.string(), mode: z.enum(MODES), resolve: z.boolean() },
    (data, actor) => `${data.mode} mode of ${data.integration} ended by ${actor}`,
  ),
};
