import { z } from 'zod';
import { SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { onCallShiftOf, shiftConfigOf } from '../../contract/oncall/shifts.ts';
import { optionalName, readWire, text, type Wire } from '../../contract/oncall/wire.ts';
import type { Edit } from '../../engine/config/plan.ts';
import { newId } from '../../engine/ids.ts';
import { withEchoes } from '../../engine/oncall/echoes.ts';
import { numberedId, numberIn } from '../../engine/oncall/ids.ts';
import { scheduleNames } from '../../engine/schedules/roster.ts';
import type { Collection } from './collection.ts';
import { edit, patched } from './edits.ts';
import type { Asking, Item, Writing } from './route.ts';
import { type HeldShift, shiftsIn, spareEdit, spareShifts, withShifts } from './shift-parts.ts';

const TERRAFORM = 3;
/** For overrides made with a command, which are rows and not config. */
const COVER = 'OV';

/** By OnCall's id. One that a hidden schedule or team has is hidden, since an edit would reach it there. */
export async function visibleShifts(asking: Asking): Promise<Map<string, HeldShift & { schedule?: string }>> {
  const { config } = asking.view;
  const held = config
    .list('schedules')
    .flatMap((schedule) => shiftsIn(config, schedule).map((shift) => ({ ...shift, schedule: schedule.name })));
  const all = new Map([...spareShifts(config), ...held.toReversed()].reverse().map((shift) => [`O${shift.id}`, shift]));
  if (asking.sight.whole) return all;
  for (const { id, schedule } of held) if (asking.sight.hides('schedules', schedule)) all.delete(`O${id}`);
  const teams = await withEchoes<Item>(
    asking.view,
    [...all.keys()].map((id) => ({ id, team_id: null })),
  );
  for (const { id, team_id } of teams) if (asking.sight.hidesTeam(asking.names('teams', `${team_id}`))) all.delete(id);
  return all;
}

async function covers({ view, ids, sight }: Asking): Promise<Item[]> {
  const coming = view.db
    .selectFrom('overrides')
    .selectAll()
    .where('removed_at', 'is', null)
    .where('end_at', '>', view.now);
  return (await coming.orderBy('id').execute()).flatMap(({ id, schedule_id, users, start_at, end_at, note }) => {
    const schedule = view.config.derive(scheduleNames).get(schedule_id);
    if (schedule === undefined || sight.hides('schedules', schedule)) return [];
    const start = new Date(start_at).toISOString().slice(0, 19);
    return {
      id: numberedId(COVER, id),
      team_id: null,
      schedule: ids('schedules', schedule),
      name: note,
      type: 'override',
      time_zone: 'UTC',
      level: 0,
      start,
      rotation_start: start,
      duration: Math.round((end_at - start_at) / SECOND),
      users: (JSON.parse(users) as string[]).map((user) => ids('users', user)),
    };
  });
}

/** Puts what `next` gives in place of the shift, wherever it is held. */
function everywhere(writing: Writing, id: string, next: (shift: HeldShift) => HeldShift[]): Promise<void> {
  const { config } = writing.view;
  const isIt = (shift: HeldShift): boolean => `O${shift.id}` === id;
  const inSchedules = config.list('schedules').flatMap((schedule): Edit[] => {
    const shifts = shiftsIn(config, schedule);
    if (!shifts.some(isIt)) return [];
    const value = withShifts(
      schedule,
      shifts.flatMap((shift) => (isIt(shift) ? next(shift) : shift)),
    );
    return [{ kind: 'schedules', name: schedule.name, value }];
  });
  const spares = spareShifts(config)
    .filter(isIt)
    .map(
      (shift) =>
        next(shift).map((each) => spareEdit(each, shift.spare))[0] ?? { kind: 'spare_shifts', name: shift.spare },
    );
  return edit(writing, [...inSchedules, ...spares]);
}

function checkTeam(asking: Asking, wire: Wire): void {
  optionalName(asking.owners, 'teams', 'team_id', readWire(z.object({ team_id: text }), wire).team_id);
  if (wire.team_id === '') wire.team_id = null;
}

export const shifts: Collection = {
  path: 'on_call_shifts',
  writes: 'editor',
  filters: ['name', 'team_id'],
  echoed: ['team_id', 'level', 'until', 'interval', 'week_start', 'rotation_start', 'start_rotation_from_user_index'],
  // Terraform leaves out a week start that its file does not have, and would see OnCall's default as a change.
  implied: (body) => (body.source === TERRAFORM ? { week_start: null, rotation_start: undefined } : {}),
  async all(asking) {
    const { ids, view } = asking;
    const written = [...(await visibleShifts(asking))].map(([id, shift]) => ({
      id,
      team_id: null,
      schedule: ids('schedules', shift.schedule),
      ...onCallShiftOf(shift, ids, view.config.get('schedules', shift.schedule ?? '')?.timezone),
    }));
    return [...written, ...(await covers(asking))];
  },
  keeps(asking, item) {
    const wanted = asking.one('schedule_id');
    if (wanted === undefined || wanted === item.schedule) return true;
    const { config } = asking.view;
    const schedule = config.get('schedules', asking.names('schedules', wanted) ?? '');
    return Boolean(
      [...(schedule?.layers ?? []), ...(schedule?.overrides ?? [])].some(({ id }) => `O${id}` === item.id),
    );
  },
  async create(writing, wire) {
    checkTeam(writing, wire);
    const id = newId();
    await edit(writing, [spareEdit({ id, ...shiftConfigOf(wire, writing.names) })]);
    return `O${id}`;
  },
  update(writing, before, after) {
    if (numberIn(COVER, before.id)) {
      throw new Refusal('invalid', 'An override made with a command cannot change; delete it and make another.');
    }
    checkTeam(writing, after);
    // A rotation that began at its start goes on doing so when the start moves.
    if (before.rotation_start === before.start && !writing.body.rotation_start) after.rotation_start = undefined;
    const [old, fresh] = [shiftConfigOf(before, writing.names), shiftConfigOf(after, writing.names)];
    return everywhere(writing, before.id, ({ id, layer, override }) => {
      // OnCall has one field for the two ways in which an override names people.
      const users = override && { ...override, user: undefined, users: old.override?.users };
      return [{ id, ...(before.type === after.type ? patched({ layer, override: users }, old, fresh) : fresh) }];
    });
  },
  remove: (writing, { id }) => everywhere(writing, id, () => []),
  async removeElsewhere(asking) {
    const id = numberIn(COVER, asking.id);
    if (id) await asking.call('overrides.delete', { id });
    return id > 0;
  },
};
