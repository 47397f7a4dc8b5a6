import { z } from 'zod';
import { eventType } from '../events.ts';
import { time } from '../fields.ts';
import { namesText } from '../text.ts';
import { CALENDARS } from './config.ts';

const users = z.array(z.string());
const schedule = z.string();
const cover = { id: z.number(), schedule, start: time, end: time, when: z.string() };
const overridden = { ...cover, users };
const swapped = { ...cover, user: z.string(), taker: z.string().nullable() };

/** Each has the subject `schedule:NAME`. */
export const scheduleEvents = {
  handoff: eventType(
    'schedule.handoff',
    { schedule, from: users, to: users, until: time.nullable() },
    ({ schedule, from, to }) => `${schedule} passed from ${namesText(from)} to ${namesText(to)}`,
  ),
  shiftAhead: eventType(
    'schedule.shift_ahead',
    { schedule, user: z.string(), start: time, end: time.nullable() },
    ({ schedule, user }) => `${user} is reminded of a coming shift on ${schedule}`,
  ),
  overrideCreated: eventType(
    'schedule.override_created',
    overridden,
    ({ id, schedule, users, when }, actor) =>
      `${actor} put ${namesText(users)} on ${schedule}, ${when} (override ${id})`,
  ),
  overrideDeleted: eventType(
    'schedule.override_deleted',
    overridden,
    ({ id, schedule }, actor) => `${actor} removed override ${id} of ${schedule}`,
  ),
  swapRequested: eventType(
    'schedule.swap_requested',
    swapped,
    ({ id, schedule, user, when }) => `${user} asks for cover on ${schedule}, ${when} (swap ${id})`,
  ),
  swapTaken: eventType(
    'schedule.swap_taken',
    swapped,
    ({ id, schedule, user, taker, when }) => `${taker} covers for ${user} on ${schedule}, ${when} (swap ${id})`,
  ),
  swapCancelled: eventType(
    'schedule.swap_cancelled',
    swapped,
    ({ id, schedule, user, when }, actor) => `${actor} withdrew swap ${id}: ${user} keeps ${schedule}, ${when}`,
  ),
  calendarChanged: eventType(
    'schedule.calendar_changed',
    { schedule, slot: z.enum(CALENDARS), copy: z.number() },
    ({ schedule, slot }) => `the ${slot.replace('_', ' ')} of ${schedule} has a new copy`,
  ),
  calendarChecked: eventType(
    'schedule.calendar_checked',
    { schedule, slot: z.enum(CALENDARS), error: z.string().nullable() },
    ({ schedule, slot, error }) =>
      `the ${slot.replace('_', ' ')} of ${schedule} ${error === null ? 'can be read again' : `cannot be read: ${error}`}`,
  ),
};
