import { z } from 'zod';
import { eventType } from './events.ts';

/** What a service says later of a message that it accepted, such as a call that nobody answered. */
export const deliveryReported = eventType(
  'delivery.reported',
  { destination: z.string(), to: z.string(), channel: z.string(), status: z.string() },
  ({ to, channel, status }) => `${channel} to ${to}: ${status}`,
);
