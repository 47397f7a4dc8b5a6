import { z } from 'zod';
import { time } from '../fields.ts';

const shiftSource = z.object({
  kind: z.enum(['layer', 'override', 'calendar', 'swap']),
  schedule: z.string(),
  position: z.number().optional().describe("Its place in the schedule's layers or overrides, from 0"),
  id: z.string().optional().describe("A layer's or override's id, a swap's number, or a calendar event's UID"),
  name: z.string().optional().describe("A layer's or override's name, or a calendar event's title"),
  slot: z.string().optional().describe('For a calendar: calendar or overrides_calendar'),
  replaces: z.string().optional().describe('For a swap: who gave the time away'),
});
export type ShiftSource = z.infer<typeof shiftSource>;

/** Why someone is on call. */
export const reason = z.object({
  user: z.string(),
  why: z.string().describe('Such as "layer 2 of primary"'),
  sources: z.array(shiftSource).describe('Outermost first: a nested schedule or a swap adds one more'),
});
export type Reason = z.infer<typeof reason>;

export const timeRange = z.object({ start: time, end: time });

export const shift = z.object({ ...timeRange.shape, ...reason.shape });
export type Shift = z.infer<typeof shift>;

function describeSource({ kind, schedule, position, id, name, slot, replaces }: ShiftSource): string {
  const named = name ? ` "${name}"` : '';
  switch (kind) {
    case 'layer':
      return `layer${named || ` ${(position ?? 0) + 1}`} of ${schedule}`;
    case 'override':
      return position === undefined ? `override ${id}${named} of ${schedule}` : `an override${named} of ${schedule}`;
    case 'calendar':
      return `event${named} in the ${slot === 'calendar' ? 'calendar' : 'overrides calendar'} of ${schedule}`;
    case 'swap':
      return `swap ${id} with ${replaces}`;
  }
}

export function describeSources(sources: readonly ShiftSource[]): string {
  return sources.map(describeSource).join(', then ');
}
