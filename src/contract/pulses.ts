import { z } from 'zod';
import { DAY, formatDuration, MINUTE, parseDuration } from './duration.ts';
import { eventType } from './events.ts';
import { duration, httpUrl, mapOf, name, positiveDuration, secret, severity, time, timezone } from './fields.ts';
import { operation } from './operation.ts';

export const MOST_PULSES = 10_000;

const learning = z.object({
  timezone: timezone.optional().describe('Whose clock the hours of the week follow; UTC unless set'),
  sensitivity: z
    .enum(['normal', 'high'])
    .optional()
    .describe('high alerts sooner, and wrongly about once a day for each irregular event; normal unless set'),
});
export type Learning = z.infer<typeof learning>;

/** What a `heron` integration adds to the settings that every integration has. */
export const heronSettings = learning.shape;

export const CHECK_NAME = /^[a-z0-9_-]{1,100}$/;
const checkName = z.string().regex(CHECK_NAME, "a check's name is 1 to 100 lower-case letters, digits, _ and -");
const pingKind = z.enum(['success', 'start', 'fail', 'log']);
export const UUID = /^[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}$/;
export const PING_BODY_KEPT = 10_000;

export const checkConfig = z
  .strictObject({
    name: checkName,
    description: z.string().max(1000).optional(),
    every: positiveDuration.optional().describe('How often a ping is due; give this or `cron`'),
    cron: z.string().max(200).optional().describe('Five fields, or six with seconds first'),
    timezone: timezone.optional().describe('For `cron`; UTC unless set'),
    grace: duration.optional().describe('How late a ping may be, and how long a run may take; 1h unless set'),
    severity: severity.optional(),
    labels: mapOf(z.string().max(200), z.string().max(1000), 100).optional(),
  })
  .refine((check) => (check.every === undefined) !== (check.cron === undefined), 'a check has one of every, cron');
export type Check = z.infer<typeof checkConfig>;

/** What a `healthchecks` integration adds. */
export const checkSettings = {
  checks: z
    .array(checkConfig)
    .max(MOST_PULSES)
    .superRefine((checks, context) => {
      const seen = new Set<string>();
      for (const [index, { name }] of checks.entries()) {
        if (seen.has(name))
          context.addIssue({ code: 'custom', path: [index, 'name'], message: 'two checks have this name' });
        seen.add(name);
      }
    })
    .optional(),
  // Apart from the checks, since a stored secret is found again by its path and a place in a list can change.
  uuids: mapOf(checkName, secret(z.string().regex(UUID, 'expected a UUID')), MOST_PULSES)
    .optional()
    .describe('By check name; keeps /ping/<uuid> addresses from Healthchecks working'),
};

/** The `heartbeat` of any integration. */
export const heartbeatTimeout = duration
  .refine((text) => {
    const ms = parseDuration(text) ?? 0;
    return ms >= MINUTE && ms <= DAY;
  }, 'must be from 1m to 1d')
  .describe('Alert when its heartbeat address, once called, goes uncalled this long; 10m unless set');

/** `settings.heartbeat` */
export const outgoingHeartbeat = z.strictObject({
  url: secret(httpUrl).describe('Called for as long as tocsin is able to page'),
  every: positiveDuration.optional().describe('1m unless set'),
  method: z.enum(['GET', 'POST', 'HEAD']).optional().describe('GET unless set'),
});

declare module './config.ts' {
  interface Settings {
    heartbeat?: z.infer<typeof outgoingHeartbeat>;
  }
}

export const PULSE_KINDS = ['event', 'check', 'heartbeat'] as const;
export type PulseKind = (typeof PULSE_KINDS)[number];

/** In the order that lists show them. */
export const PULSE_STATUSES = ['down', 'late', 'running', 'up', 'learning', 'new', 'paused'] as const;
export type PulseStatus = (typeof PULSE_STATUSES)[number];

export const HISTORY_STEPS = 48;

const pulse = z.object({
  id: z.string(),
  integration: z.string(),
  kind: z.enum(PULSE_KINDS).describe("A learned event, a declared check, or an integration's heartbeat"),
  name: z.string(),
  service: z.string().nullable(),
  environment: z.string().nullable(),
  status: z.enum(PULSE_STATUSES).describe('new: never heard from; learning: seen fewer than three times'),
  cadence: z.string().describe('Such as "about every 3m", "every 15m" or "0 1 * * * Europe/Berlin"'),
  interval_ms: z.number().nullable(),
  count: z.number(),
  last_seen_at: time.nullable(),
  expected_at: time.nullable(),
  overdue_at: time.nullable().describe('When it alerts, or alerted, if nothing comes'),
  overdue_ratio: z.number().nullable().describe('0 when just seen, 1 at overdue_at, and more after that'),
  down_since: time.nullable(),
  reason: z.string().nullable().describe('Why it is down'),
  history: z
    .object({
      until: time,
      step_ms: z.number(),
      counts: z.array(z.number()).describe('Occurrences in each of 48 steps, oldest first'),
      down: z.array(z.boolean()).describe('Whether it was down during that step'),
    })
    .describe('Frequent pulses have shorter steps'),
});
export type Pulse = z.infer<typeof pulse>;

const pulseDetail = pulse.extend({
  url: z.string().nullable().describe('Where to ping it. Null below the editor role, since it holds the key'),
  recent: z
    .array(
      z.object({
        at: time,
        kind: pingKind,
        exit_code: z.number().nullable(),
        duration_ms: z.number().nullable(),
        body: z.string().describe("A run's output, or an event's metadata"),
      }),
    )
    .describe('Newest first'),
  outages: z
    .array(
      z.object({ started_at: time, resolved_at: time.nullable(), last_seen_at: time.nullable(), reason: z.string() }),
    )
    .describe('Newest first; at most 100'),
});
export type PulseDetail = z.infer<typeof pulseDetail>;

const label = z.string().min(1).max(200);
const which = z.strictObject({
  name: label.describe('Its name or its id'),
  integration: name.optional(),
  service: label.optional(),
  environment: label.optional(),
});
export type WhichPulse = z.infer<typeof which>;

export const pulseOperations = {
  'pulses.list': operation({
    summary: 'List business events, checks and heartbeats, those in trouble first',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      integration: name.optional(),
      kind: z.enum(PULSE_KINDS).optional(),
      status: z.enum(PULSE_STATUSES).optional(),
    }),
    output: z.array(pulse),
  }),
  'pulses.show': operation({
    summary: 'Show a pulse with its latest pings and its outages',
    role: 'viewer',
    reads: true,
    input: which,
    output: pulseDetail,
  }),
  'pulses.ping': operation({
    summary: 'Tell a check that its job started, succeeded or failed',
    role: 'editor',
    input: z.strictObject({
      name: checkName,
      integration: name.optional(),
      kind: pingKind.default('success'),
      run: z.guid().optional().describe('Pairs a start with its end'),
      exit_code: z.int().min(0).max(255).optional(),
      body: z.string().max(PING_BODY_KEPT).optional(),
      create: z.boolean().default(false).describe('Make the check if there is none, due daily with an hour of grace'),
    }),
    output: z.object({ integration: z.string(), name: z.string(), created: z.boolean() }),
  }),
  'pulses.pause': operation({
    summary: 'Stop watching a pulse until it is next heard from, and end its alert',
    role: 'editor',
    input: which,
    output: pulse,
  }),
  'pulses.forget': operation({
    summary: 'Forget what is known of a pulse, and end its alert',
    role: 'editor',
    input: which,
    output: pulse.pick({ id: true, integration: true, name: true }),
  }),
};

const named = { integration: z.string(), name: z.string() };

export const pulseEvents = {
  down: eventType('pulse.down', { ...named, reason: z.string() }, ({ name, reason }) => `${name} ${reason}`),
  up: eventType(
    'pulse.up',
    { ...named, downtime: z.number() },
    ({ name, downtime }) => `${name} is back after ${formatDuration(downtime)}`,
  ),
  unwatched: eventType(
    'pulse.unwatched',
    { ...named, why: z.string() },
    ({ name, why }, actor) => `${name} ${why} by ${actor}`,
  ),
};
