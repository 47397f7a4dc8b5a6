import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { policyOf, type Step, stepOf } from '../../contract/oncall/steps.ts';
import { nameIn, optionalName, readWire, text, tidy, type Wire } from '../../contract/oncall/wire.ts';
import type { Chain } from '../../engine/escalation/chains.ts';
import { keepTurns } from '../../engine/oncall/turns.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { type Collection, crudEndpoints } from './collection.ts';
import { add, edit, replace } from './edits.ts';
import { type List, orderedCollection, pinned } from './ordered.ts';
import { userOf } from './people.ts';
import { type Asking, found, reading, route } from './route.ts';

const chain = z.object({ name: z.string(), team_id: text });

function headOf(asking: Asking, wire: Wire): Pick<Chain, 'name' | 'team'> {
  const { name, team_id } = readWire(chain, wire);
  return { name, team: optionalName(asking.owners, 'teams', 'team_id', team_id) };
}

const chains: Collection = {
  path: 'escalation_chains',
  writes: 'admin',
  filters: ['name', 'team_id'],
  all: (asking) =>
    asking
      .visible('chains', asking.view.config.list('chains'))
      .map(({ name, team }) => ({ id: asking.idOf('chains', name), name, team_id: asking.ids('teams', team) })),
  async create(writing, wire) {
    const value = tidy({ ...headOf(writing, wire), steps: [] });
    await add(writing, 'chains', value);
    return writing.idOf('chains', value.name);
  },
  update(writing, _, after) {
    const stored = writing.view.config.need('chains', writing.named('chains'));
    return replace(writing, 'chains', stored.name, tidy({ ...stored, ...headOf(writing, after) }));
  },
  remove: (writing) => edit(writing, [{ kind: 'chains', name: writing.named('chains') }]),
};

/** A repeat that goes back to a step's number would go elsewhere once steps move, so it is given that step's id. */
function anchored(steps: (Step & { id: string })[]): (Step & { id: string })[] {
  return steps.map((step) => {
    const { from } = (step.repeat ?? {}) as { from?: unknown };
    return typeof from === 'number' ? { ...step, repeat: { ...step.repeat, from: steps[from - 1]?.id } } : step;
  });
}

function stepsOf(asking: Asking, chain: Chain): List<Step> {
  const key = asking.idOf('chains', chain.name);
  const parts = anchored(pinned<Step>(chain.steps));
  return {
    key,
    shared: { escalation_chain_id: key },
    parts,
    async save(writing, steps) {
      await keepTurns(writing.view, chain, parts);
      await replace(writing, 'chains', chain.name, { ...chain, steps } as Chain);
    },
  };
}

const policies: Collection = {
  path: 'escalation_policies',
  writes: 'admin',
  filters: ['escalation_chain_id'],
  echoed: ['notify_if_time_to', 'persons_to_notify_next_each_time'],
  ...orderedCollection<Step>({
    prefix: 'E',
    kindField: 'type',
    isOpaque: (policy) => policy.notify_if_time_from === null,
    lists: (asking) => asking.visible('chains', asking.view.config.list('chains')).map((each) => stepsOf(asking, each)),
    listFor(asking, wire) {
      const { escalation_chain_id } = readWire(z.object({ escalation_chain_id: text }), wire);
      const name = nameIn(asking.names, 'chains', 'escalation_chain_id', escalation_chain_id);
      return stepsOf(asking, asking.view.config.need('chains', name));
    },
    show: (asking, step) => policyOf(step, asking.ids),
    read: ({ names, view }, wire) =>
      stepOf(wire, names, view.config.list('destinations').find(({ type }) => type === 'slack')?.name),
  }),
};

/** `2026-03-24T09:00:00+00:00`, as these answers write a time. */
const withOffset = (time: string | null): string | null => time?.replace(/\.\d+Z$/, '+00:00') ?? null;

function whoIsOn(when: 'previous' | 'current' | 'next'): DaemonEndpoint {
  return reading(`escalation_chains/:id/${when}_oncall`, async (asking) => {
    const { ids, view } = asking;
    const days = asking.count('days', 7, 30);
    const { users, shifts } = await asking.call('chains.oncall', { chain: asking.named('chains'), when, days });
    return {
      count: users.length,
      users: users.map(({ name }) => userOf(asking, view.config.need('users', name))),
      shifts: shifts
        .filter(({ schedule }) => !asking.sight.hides('schedules', schedule))
        .map(({ schedule, start, end, users }) => ({
          schedule_id: ids('schedules', schedule),
          schedule_name: schedule,
          team_id: ids('teams', view.config.get('schedules', schedule)?.team),
          shift_start: withOffset(start),
          shift_end: withOffset(end),
          users: users.map((user) => ids('users', user)),
        })),
    };
  });
}

async function advance(asking: Asking, chain: string, step?: number): Promise<{ json: Wire }> {
  const { passed, next } = await asking.call('chains.advance', { chain, step });
  const user = (name: string): Wire => userOf(asking, asking.view.config.need('users', name));
  return { json: { previous_user: user(passed), next_user: user(next) } };
}

export const chainEndpoints: DaemonEndpoint[] = [
  ...crudEndpoints(chains),
  ...crudEndpoints(policies),
  whoIsOn('previous'),
  whoIsOn('current'),
  whoIsOn('next'),
  route(['POST'], 'escalation_chains/:id/advance_round_robin', 'editor', (asking) =>
    advance(asking, asking.named('chains')),
  ),
  route(['POST'], 'escalation_policies/:id/advance_round_robin', 'editor', async (asking) => {
    const all = await policies.all(asking);
    const policy = found(all.find(({ id }) => id === asking.id));
    if (policy.type !== 'notify_person_next_each_time') throw new Refusal('invalid', 'This policy is no round robin.');
    const step = all.filter((each) => each.escalation_chain_id === policy.escalation_chain_id).indexOf(policy) + 1;
    return advance(asking, found(asking.names('chains', String(policy.escalation_chain_id))), step);
  }),
];
