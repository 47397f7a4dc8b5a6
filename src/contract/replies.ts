import { z } from 'zod';
import { eventType } from './events.ts';

/** What a service says later of a message that it accepted, such as a call that nobody answered. */
export const deliveryReported = eventType(
  'delivery.reported',
  {
    destination: z.string(),
    to: z.string(),
    channel: z.string(),
    status: z.string(),
    lost: z.number().optional().describe('The delivery, if it never reached them'),
    missed: z.boolean().optional().describe('It was a call that rang, or found the line busy'),
  },
  ({ to, channel, status }) => `${channel} to ${to}: ${status}`,
);
