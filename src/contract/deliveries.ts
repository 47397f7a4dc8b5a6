import { z } from 'zod';
import { formatDuration } from './duration.ts';
import { eventType } from './events.ts';
import { name, state, time } from './fields.ts';
import { operation } from './operation.ts';
import { counted } from './text.ts';

/** What every destination has; its service adds settings of its own. */
export const destinationConfig = z.strictObject({ name, type: z.string() });
export type Destination = z.infer<typeof destinationConfig>;

declare module './config.ts' {
  interface Resources {
    destinations: Destination;
  }
}

export const DELIVERY_STATUSES = ['queued', 'delivered', 'failed', 'dropped'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

const status = z.enum(DELIVERY_STATUSES).describe('`dropped`: no longer worth sending when its turn came');
const addressed = {
  destination: z.string(),
  person: z.string().nullable(),
  channel: z.string().nullable(),
  news: z.enum([...state.options, 'notice']),
};

const delivery = z.object({
  id: z.number(),
  group: z.number().nullable(),
  ...addressed,
  status,
  attempts: z.number(),
  error: z.string().nullable().describe('Of the last attempt'),
  created_at: time,
  updated_at: time,
});
export type Delivery = z.infer<typeof delivery>;

const health = z.object({
  destination: z.string(),
  type: z.string(),
  channels: z.array(z.string()).describe('The personal channels that go through it'),
  failures: z.number().describe('Attempts that have failed since the last that worked'),
  failing_since: time.nullable(),
  error: z.string().nullable(),
});
export type DestinationHealth = z.infer<typeof health>;

const trial = z.object({
  channel: z.string().nullable(),
  destination: z.string().nullable(),
  result: z.enum(['delivered', 'failed', 'skipped']),
  detail: z.string().nullable(),
});
export type Trial = z.infer<typeof trial>;

export const deliveryOperations = {
  'deliveries.list': operation({
    summary: 'List messages sent or waiting to be, newest first',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      group: z.int().positive().optional(),
      destination: name.optional(),
      user: name.optional(),
      status: status.optional(),
      before: z.int().positive().optional().describe('The last id of the page before'),
      limit: z.int().min(1).max(1000).default(50),
    }),
    output: z.array(delivery),
  }),
  'deliveries.health': operation({
    summary: 'Say of each destination whether it is failing',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(health),
  }),
  'notify.test': operation({
    summary: "Send a test message on each of a person's channels, or to a destination. Only an editor may test another",
    role: 'receiver',
    input: z
      .strictObject({ user: name.optional().describe('The caller unless given'), destination: name.optional() })
      .refine(({ user, destination }) => !(user && destination), 'name a user or a destination, not both'),
    output: z.array(trial),
  }),
};

const about = {
  delivery: z.number(),
  ...addressed,
  attempt: z.number(),
  bundle: z.number().optional().describe('How many groups the one text or call stood for'),
};
type About = z.infer<z.ZodObject<typeof about>>;

function what({ destination, person, channel, news, bundle }: About): string {
  const whom = `${person ? `${person} by ${channel}` : destination}${
    bundle ? ` (with ${counted(bundle - 1, 'other group')})` : ''
  }`;
  return news === 'firing' || news === 'notice' ? `to ${whom}` : `"${news}" to ${whom}`;
}

export const deliveryEvents = {
  delivered: eventType('delivery.delivered', about, (data) => `sent ${what(data)} ✓`),
  retrying: eventType(
    'delivery.retrying',
    { ...about, error: z.string(), wait: z.number() },
    (data) => `could not send ${what(data)}: ${data.error}; trying again in ${formatDuration(data.wait)}`,
  ),
  failed: eventType(
    'delivery.failed',
    { ...about, error: z.string() },
    (data) => `FAILED to send ${what(data)}: ${data.error}`,
  ),
  dropped: eventType(
    'delivery.dropped',
    { ...about, why: z.string() },
    (data) => `did not send ${what(data)}: ${data.why}`,
  ),
  held: eventType(
    'delivery.held',
    { ...about, wait: z.number() },
    (data) => `many at once: sending ${what(data)} in a bundle, in ${formatDuration(data.wait)}`,
  ),
};

export const consolePaged = eventType(
  'page.console',
  {
    user: z.string(),
    important: z.boolean(),
    at_console: z.boolean(),
    request: z.string().optional().describe('Set when someone asked for this person, even if the group is taken'),
  },
  ({ user, at_console }) => `paged ${user}: console${at_console ? '' : ' (not at one now)'}`,
);
