import type { Selection, Skipped } from '../../contract/escalation/events.ts';
import type { Target } from '../../contract/targets.ts';
import type { Config } from '../config/config.ts';
import type { World } from './world.ts';

/** Whom a notify step names: exactly one of the first four. */
export interface Whom {
  users?: string[];
  team?: string;
  schedule?: string;
  round_robin?: string[];
  next?: boolean;
}

export function whomOf({ kind, name }: Target): Whom {
  return kind === 'user' ? { users: [name] } : { [kind]: name };
}

export function whyNotPaged(config: Config, name: string): string | undefined {
  const user = config.get('users', name);
  if (!user) return 'is not a user';
  if (user.disabled) return 'is disabled';
  return user.role === 'viewer' ? 'is a viewer' : undefined;
}

function sift(config: Config, names: readonly string[]): Pick<Selection, 'people' | 'skipped'> {
  const people: Selection['people'] = [];
  const skipped: Skipped[] = [];
  for (const name of new Set(names)) {
    const why = whyNotPaged(config, name);
    if (why) skipped.push({ name, why });
    else people.push({ user: name });
  }
  return { people, skipped };
}

/** The turn follows the person, so adding someone to the list skips nobody and repeats nobody. */
function takeTurn(world: World, names: readonly string[], key: string): Selection {
  const last = world.lastTurn(key);
  let first = 0;
  if (last) {
    const found = names[last.position] === last.person ? last.position : names.indexOf(last.person);
    first = found < 0 ? last.position : found + 1;
  }
  const skipped: Skipped[] = [];
  for (let tried = 0; tried < names.length; tried++) {
    const turn = (first + tried) % names.length;
    const name = names[turn] ?? '';
    const why = whyNotPaged(world.config, name);
    if (!why) {
      world.taken.set(key, { key, position: turn, person: name });
      return { kind: 'round_robin', name: null, people: [{ user: name }], skipped, turn };
    }
    skipped.push({ name, why });
  }
  return { kind: 'round_robin', name: null, people: [], skipped };
}

/** For a round robin, this takes a turn from the one named `turnKey`. */
export function select(world: World, whom: Whom, at: number, turnKey = ''): Selection {
  const { config } = world;
  const { users = [], team, schedule, round_robin, next } = whom;
  if (round_robin) return takeTurn(world, round_robin, turnKey);
  if (team) return { kind: 'team', name: team, ...sift(config, config.get('teams', team)?.members ?? []) };
  if (!schedule) return { kind: 'users', name: null, ...sift(config, users) };
  const people = next ? world.nextOnCall(schedule, at) : world.onCall(schedule, at);
  return { kind: next ? 'next_in_schedule' : 'schedule', name: schedule, people, skipped: [] };
}
