import { z } from 'zod';
import { formatDuration } from './duration.ts';
import { eventType } from './events.ts';
import { name, state } from './fields.ts';

/** What every destination has; its service adds settings of its own. */
export const destinationConfig = z.strictObject({ name, type: z.string() });
export type Destination = z.infer<typeof destinationConfig>;

declare module './config.ts' {
  interface Resources {
    destinations: Destination;
  }
}

const about = {
  delivery: z.number(),
  destination: z.string(),
  person: z.string().nullable(),
  channel: z.string().nullable(),
  news: z.enum([...state.options, 'notice']),
  attempt: z.number(),
};
type About = z.infer<z.ZodObject<typeof about>>;

function what({ destination, person, channel, news }: About): string {
  const whom = person ? `${person} by ${channel}` : destination;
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
};

export const consolePaged = eventType('page.console', { user: z.string() }, ({ user }) => `paged ${user}: console`);
