import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { timezone } from '../../contract/fields.ts';
import { HIDDEN } from '../../contract/oncall/webhooks.ts';
import { badField, flag, optionalName, readWire, text, tidy, unset, type Wire } from '../../contract/oncall/wire.ts';
import { CALENDARS, type CalendarConfig, type ScheduleConfig } from '../../contract/schedules/config.ts';
import type { Edit } from '../../engine/config/plan.ts';
import { onCall } from '../../engine/schedules/on-call.ts';
import type { Collection } from './collection.ts';
import { add, edit, patched, replace } from './edits.ts';
import type { Asking, Writing } from './route.ts';
import { type HeldShift, shiftsIn, spareShifts, sparing, withShifts } from './shift-parts.ts';
import { visibleShifts } from './shifts.ts';

const schedule = z.object({
  name: z.string(),
  type: unset(z.enum(['calendar', 'ical', 'web'])),
  team_id: text,
  time_zone: unset(timezone),
  ical_url_primary: text,
  ical_url_overrides: text,
  enable_web_overrides: flag,
  slack: unset(z.object({ channel_id: text, user_group_id: text })),
  shifts: unset(z.array(z.string()).max(12_000)),
});

function headOf(asking: Asking, wire: Wire): ScheduleConfig {
  const given = readWire(schedule, wire);
  const calendar = (url: string | undefined): CalendarConfig | undefined => (url ? { url } : undefined);
  return tidy({
    name: given.name,
    team: optionalName(asking.owners, 'teams', 'team_id', given.team_id),
    timezone: given.time_zone,
    calendar: calendar(given.ical_url_primary),
    overrides_calendar: calendar(given.ical_url_overrides),
  });
}

/** The daemon fetches a calendar, so as in `apply` it is an admin who says from where. */
function checkCalendars({ caller }: Asking, value: ScheduleConfig, stored?: ScheduleConfig): void {
  const moved = CALENDARS.some((slot) => value[slot]?.url && value[slot]?.url !== stored?.[slot]?.url);
  if (moved && caller.role !== 'admin') throw new Refusal('forbidden', "Only an admin may set a calendar's address.");
}

/** The shifts that `wire` lists, with those already held first and in their order; and the spares that this uses up. */
async function listed(writing: Writing, wire: Wire, held: HeldShift[]): Promise<[HeldShift[], Edit[]]> {
  const ids = new Set(readWire(schedule, wire).shifts);
  const kept = held.filter(({ id }) => ids.delete(`O${id}`));
  const known = await visibleShifts(writing);
  const joining = [...ids].map((id) => {
    const shift = known.get(id);
    if (!shift) throw badField('shifts', `no shift has the id "${id.slice(0, 60)}"`);
    return shift;
  });
  const used = spareShifts(writing.view.config).filter(({ id }) => ids.has(`O${id}`));
  return [[...kept, ...joining], used.map(({ spare }) => ({ kind: 'spare_shifts', name: spare }))];
}

export const schedules: Collection = {
  path: 'schedules',
  writes: 'editor',
  filters: ['name', 'team_id'],
  echoed: ['type', 'time_zone', 'enable_web_overrides', 'slack.channel_id', 'slack.user_group_id'],
  implied: (_, method) => (method === 'POST' ? { time_zone: null } : {}),
  all(asking) {
    const { config } = asking.view;
    // A private calendar's key is in its address.
    const urlOf = (calendar?: CalendarConfig): string | null =>
      calendar?.url ? (asking.caller.role === 'admin' ? calendar.url : HIDDEN) : null;
    return asking.visible('schedules', config.list('schedules')).map((each) => ({
      id: asking.idOf('schedules', each.name),
      team_id: asking.ids('teams', each.team),
      name: each.name,
      type: each.calendar ? 'ical' : 'calendar',
      time_zone: each.timezone ?? 'UTC',
      shifts: shiftsIn(config, each).map(({ id }) => `O${id}`),
      ical_url_primary: urlOf(each.calendar),
      ical_url_overrides: urlOf(each.overrides_calendar),
      enable_web_overrides: false,
      slack: { channel_id: null, user_group_id: null },
    }));
  },
  async finish({ view, ids }, items) {
    const who = await onCall(view);
    return items.map((item) => ({
      ...item,
      on_call_now: who.users(`${item.name}`, view.now).map((user) => ids('users', user)),
    }));
  },
  async create(writing, wire) {
    const head = headOf(writing, wire);
    if (wire.type === 'ical' && !head.calendar) throw badField('ical_url_primary', 'is missing');
    checkCalendars(writing, head);
    const [shifts, used] = await listed(writing, wire, []);
    await add(writing, 'schedules', withShifts(head, shifts), used);
    return writing.idOf('schedules', head.name);
  },
  async update(writing, before, after) {
    const { config } = writing.view;
    const stored = config.need('schedules', writing.named('schedules'));
    const head = patched(stored, headOf(writing, before), headOf(writing, after));
    checkCalendars(writing, head, stored);
    const held = shiftsIn(config, stored);
    const [shifts, used] = await listed(writing, after, held);
    const leaving = held.filter((shift) => !shifts.includes(shift));
    const same = leaving.length === 0 && shifts.length === held.length;
    await edit(writing, [...used, ...sparing(config, stored.name, leaving)]);
    await replace(writing, 'schedules', stored.name, same ? head : withShifts(head, shifts));
  },
  remove(writing) {
    const { config } = writing.view;
    const stored = config.need('schedules', writing.named('schedules'));
    // Only a shift whose id is written can be one that a client made.
    const made = new Set([...(stored.layers ?? []), ...(stored.overrides ?? [])].map(({ id }) => id));
    const leaving = shiftsIn(config, stored).filter(({ id }) => made.has(id));
    return edit(writing, [{ kind: 'schedules', name: stored.name }, ...sparing(config, stored.name, leaving)]);
  },
};
