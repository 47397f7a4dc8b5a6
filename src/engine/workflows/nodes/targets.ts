// The groups and incidents that nodes act on. A workflow must not carry a person past a restricted team's door.
import { incidentName } from '../../../contract/incidents/words.ts';
import { type Topic, Topics, topicOf, whoSees } from '../../teams/topics.ts';
import type { Step } from '../kinds.ts';

type Acting = Pick<Step<unknown>, 'change' | 'run'>;

/** The restricted teams that this run is hidden for. What it opens is theirs too. */
export async function keepersOf({ change, run }: Acting): Promise<string[]> {
  return (await Topics.of(change, [topicOf(run)])).keepers(topicOf(run));
}

/**
 * Call before acting on a group or an incident that a field names. A restricted one is refused unless whoever started
 * the run may see it; and the run, whose payloads will tell of it, becomes as hidden as it is.
 */
export async function reachFor({ change, run }: Acting, kind: keyof Topic, number: number | undefined): Promise<void> {
  const own = topicOf(run);
  if (number === undefined || number === own[kind]) return;
  const target = { group: null, incident: null, [kind]: number };
  const topics = await Topics.of(change, [own, target]);
  const keepers = topics.keepers(target);
  if (keepers.length === 0) return;
  const name = kind === 'group' ? `alert group #${number}` : incidentName(number);
  const starter = change.config.get('users', run.started_by) ? [run.started_by] : [];
  if ((await whoSees(change, 'runs', target, starter)).length < starter.length) throw new Error(`There is no ${name}.`);
  if (own[kind] === null) Object.assign(run, { [kind === 'group' ? 'group_number' : 'incident']: number });
  else if (keepers.some((team) => !topics.keepers(own).includes(team))) {
    throw new Error(`${name} is restricted, and this run is about another that more people see`);
  }
}
