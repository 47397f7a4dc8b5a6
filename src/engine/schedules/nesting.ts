import type { Path } from '../../contract/errors.ts';
import { membersOf, type ScheduleConfig } from '../../contract/schedules/config.ts';

function* nestedIn(schedule: ScheduleConfig | undefined): Generator<[name: string, path: Path]> {
  for (const [index, layer] of (schedule?.layers ?? []).entries()) {
    for (const [position, turn] of layer.rotate.entries()) {
      for (const member of membersOf(turn)) {
        if (typeof member !== 'string') yield [member.schedule, ['layers', index, 'rotate', position]];
      }
    }
  }
}

/** Where a schedule comes to hold itself, and through which others. */
export function findCycle(
  schedule: ScheduleConfig,
  named: (name: string) => ScheduleConfig | undefined,
): { path: Path; message: string } | undefined {
  const seen = new Set<string>();
  const wayBack = (name: string): string[] | undefined => {
    if (name === schedule.name) return [name];
    if (seen.has(name)) return undefined;
    seen.add(name);
    for (const [inner] of nestedIn(named(name))) {
      const way = wayBack(inner);
      if (way) return [name, ...way];
    }
    return undefined;
  };
  for (const [name, path] of nestedIn(schedule)) {
    const way = wayBack(name);
    if (way) return { path, message: `a schedule cannot hold itself: ${[schedule.name, ...way].join(' → ')}` };
  }
  return undefined;
}

/** The names of the schedules that one nests directly. */
export function nestedNames(schedule: ScheduleConfig): string[] {
  return [...nestedIn(schedule)].map(([name]) => name);
}
