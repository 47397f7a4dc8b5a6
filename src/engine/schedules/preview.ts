import { Refusal } from '../../contract/errors.ts';
import type { Parsed } from '../../contract/operations.ts';
import { CALENDARS, membersOf, type ScheduleConfig } from '../../contract/schedules/config.ts';
import type { Timeline } from '../../contract/schedules/index.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Call } from '../kernel.ts';
import { fetchAndCheck } from './calendars.ts';
import { findCycle, nestedNames } from './nesting.ts';
import { OnCall } from './on-call.ts';
import { peopleFinder } from './people.ts';
import { askedRange } from './ranges.ts';
import type { Plan } from './resolver.ts';
import { currentRoster } from './roster.ts';
import { wallClock } from './wall-clock.ts';

function namedIn({ layers = [], overrides = [] }: ScheduleConfig): string[] {
  return [
    ...layers.flatMap(({ rotate }) => rotate.flatMap(membersOf)).filter((member) => typeof member === 'string'),
    ...overrides.flatMap(({ user, users = [] }) => user ?? users),
  ];
}

async function planOf(config: ScheduleConfig, { engine, caller }: Call): Promise<Plan> {
  const calendars: Plan['calendars'] = {};
  for (const slot of CALENDARS) {
    const source = config[slot];
    if (!source) continue;
    // It makes the daemon read an address or a file, which otherwise takes `apply`.
    if (!roleAllows(caller.role, 'admin')) throw new Refusal('forbidden', 'Only an admin may preview a calendar.');
    const reading = await fetchAndCheck(engine, source, { zone: config.timezone });
    if (reading.error !== undefined) {
      throw new Refusal('invalid', `The ${slot.replace('_', ' ')} of ${config.name} cannot be read: ${reading.error}.`);
    }
    calendars[slot] = (await import('./ical/read.ts')).readCalendar(reading.text, config.timezone);
  }
  return { config, calendars };
}

/** The people that a definition names need not exist yet. Nothing stored under the same name counts. */
export async function preview(input: Parsed<'schedules.preview'>, call: Call): Promise<Timeline> {
  const { schedule, nested } = input;
  const view = await call.engine.view();
  const range = askedRange(input, schedule.timezone, view.now);
  const given = [...nested, schedule];
  const named = (name: string): ScheduleConfig | undefined =>
    given.findLast((each) => each.name === name) ?? view.config.get('schedules', name);
  const plans = new Map<string, Plan>();
  for (const config of given) {
    for (const name of nestedNames(config)) if (!named(name)) view.config.need('schedules', name);
    const cycle = findCycle(config, named);
    if (cycle) throw new Refusal('invalid', `${cycle.message}.`);
    plans.set(config.name, await planOf(config, call));
  }
  const clock = wallClock(schedule.timezone);
  const swaps = input.swaps.map(({ user, taker, from, to }, index) => {
    return { id: index + 1, user, taker, start: clock.read(from), end: clock.read(to) };
  });
  plans.set(schedule.name, { ...plans.get(schedule.name), config: schedule, swaps });

  const stored = await currentRoster(view);
  const names = new Set([...given.flatMap(namedIn), ...swaps.map(({ taker }) => taker)]);
  const findGiven = peopleFinder(input.users);
  return new OnCall({
    plan: (name) => plans.get(name) ?? stored.plan(name),
    findPerson: (text) => (names.has(text) ? text : (findGiven(text) ?? stored.findPerson(text))),
  }).timeline(schedule.name, range);
}
