import { z } from 'zod';
import { time } from './fields.ts';

export const event = z.object({
  id: z.number().describe('Rises in commit order, with no gaps'),
  at: time,
  type: z.string().describe('Such as group.acknowledged'),
  group: z.number().nullable().describe('The alert group whose timeline holds it'),
  subject: z.string().nullable().describe('What else it is about, such as incident:4'),
  actor: z.string().describe("A user's name, an integration's, or tocsin"),
  text: z.string().describe('What happened, as a timeline says it'),
  data: z.record(z.string(), z.unknown()),
});
export type Event = z.infer<typeof event>;

/** A kind of event: its name, its data, and how a timeline words it. */
export interface EventType<Data extends object = object> {
  type: string;
  data: z.ZodType<Data>;
  text(data: Data, actor: string): string;
}

export function eventType<Shape extends z.ZodRawShape>(
  type: string,
  shape: Shape,
  text: (data: z.infer<z.ZodObject<Shape>>, actor: string) => string,
): EventType<z.infer<z.ZodObject<Shape>>> {
  return { type, data: z.object(shape), text };
}
