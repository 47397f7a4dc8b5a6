// To OnCall a shift is a resource that schedules list. In config it is a layer or override of each schedule that lists
// it, all with one id, and a spare shift while none does.
import type { ShiftConfig } from '../../contract/oncall/shifts.ts';
import { tidy } from '../../contract/oncall/wire.ts';
import type { ScheduleConfig } from '../../contract/schedules/config.ts';
import type { Config } from '../../engine/config/config.ts';
import type { Edit } from '../../engine/config/plan.ts';
import { derivedId } from '../../engine/oncall/ids.ts';
import { pinned } from './ordered.ts';

export interface HeldShift extends ShiftConfig {
  /** Without OnCall's prefix. */
  id: string;
}

const isOurs = (id: string | undefined): id is string => /^[A-NP-Z1-9]{12}$/.test(id ?? '');

/** A part's level follows from its place in the list unless it is written, so it is written before anything moves. */
function levelled<Part extends { id?: string; level?: number }>(parts: Part[] = []): (Part & { id: string })[] {
  let highest = -1;
  return pinned(parts).map((part) => {
    const level = part.level ?? highest + 1;
    highest = Math.max(highest, level);
    return { ...part, level };
  });
}

export function shiftsIn(config: Config, schedule: ScheduleConfig): HeldShift[] {
  const scheduleId = config.resource('schedules', schedule.name)?.id;
  // An id that a person wrote, or that was worked out, may be in another schedule too and mean something else there.
  const idOf = (id: string, written: string | undefined): string =>
    written === id && isOurs(id) ? id : derivedId(scheduleId, id);
  const { layers = [], overrides = [] } = schedule;
  return [
    ...levelled(layers).map((layer, index) => ({ id: idOf(layer.id, layers[index]?.id), layer })),
    ...levelled(overrides).map((override, index) => ({ id: idOf(override.id, overrides[index]?.id), override })),
  ];
}

export function spareShifts(config: Config): (HeldShift & { spare: string })[] {
  return config
    .list('spare_shifts')
    .map(({ name, ...shift }) => ({ ...shift, id: isOurs(name) ? name : derivedId('spare', name), spare: name }));
}

export function withShifts(schedule: ScheduleConfig, shifts: HeldShift[]): ScheduleConfig {
  const withId = <Part extends object>(id: string, part: Part | undefined): Part[] =>
    part ? [Object.assign({ id }, part, { id })] : [];
  const layers = shifts.flatMap(({ id, layer }) => withId(id, layer));
  const overrides = shifts.flatMap(({ id, override }) => withId(id, override));
  return tidy({
    ...schedule,
    layers: layers.length > 0 ? layers : undefined,
    overrides: overrides.length > 0 ? overrides : undefined,
  });
}

export function spareEdit({ id, layer, override }: HeldShift, name = id): Edit {
  const bare = <Part extends object>(part: Part | undefined): Part | undefined => part && { ...part, id: undefined };
  return { kind: 'spare_shifts', name, value: tidy({ name, layer: bare(layer), override: bare(override) }) };
}

/** Keeps the shifts that leave a schedule, unless another still has them: their client may go on to use them. */
export function sparing(config: Config, schedule: string, leaving: HeldShift[]): Edit[] {
  const others = config.list('schedules').filter(({ name }) => name !== schedule);
  const held = new Set(others.flatMap((other) => shiftsIn(config, other).map(({ id }) => id)));
  return leaving.filter(({ id }) => !held.has(id)).map((shift) => spareEdit(shift));
}
