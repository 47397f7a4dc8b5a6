import { z } from 'zod';
import { escalationEvents } from '../../../contract/escalation/events.ts';
import { nameOf, pagedUser } from '../../../contract/fields.ts';
import type { Step } from '../progress.ts';
import { select, whyNotPaged } from '../selection.ts';
import { defineStep } from '../step.ts';

const people = z.array(pagedUser).max(100).optional();
const WHOM = ['users', 'team', 'schedule', 'round_robin'] as const;

const settings = z
  .strictObject({
    users: people,
    team: nameOf('teams').optional(),
    schedule: nameOf('schedules').optional(),
    round_robin: people.describe('One of these each time, in turn, across all groups'),
    important: z.boolean().optional().describe("Use each person's important rules"),
    next: z.boolean().optional().describe('Whoever comes on next in the schedule'),
    hold: z.boolean().optional().describe('While the schedule has nobody, wait until it has someone'),
  })
  .refine((given) => WHOM.filter((key) => given[key]).length === 1, `notify names exactly one of ${WHOM.join(', ')}`)
  .refine(({ schedule, next, hold }) => schedule || !(next || hold), '`next` and `hold` need a `schedule`')
  .refine(({ next, hold }) => !(next && hold), 'use `next` or `hold`, not both');
export type Notify = z.infer<typeof settings>;

export const notifyIn = (step: Step): Notify | undefined => step.notify as Notify | undefined;

/** A round robin is known by its `id`, or else by its place among the chain's round robins: other edits leave it be. */
export function turnKey(chainId: string, steps: readonly Step[], index: number): string {
  const place = steps.slice(0, index).filter((step) => notifyIn(step)?.round_robin).length;
  return `${chainId} ${steps[index]?.id ?? place}`;
}

export const notify = defineStep({
  key: 'notify',
  settings,
  describe({ users, team, schedule, round_robin, important, next, hold }) {
    const whom =
      (schedule && `whoever is ${next ? 'next in' : 'on call for'} ${schedule}`) ??
      (team && `team ${team}`) ??
      `${round_robin ? 'one in turn of ' : ''}${(round_robin ?? users)?.join(', ') || 'nobody'}`;
    return `page ${whom}${hold ? ', once someone is' : ''}${important ? ', important' : ''}`;
  },
  check({ users, team, round_robin }, { config, refuse, warn }) {
    const named = config.get('teams', team ?? '');
    if (named && !named.members?.some((member) => !whyNotPaged(config, member))) {
      warn(['team'], `team "${team}" has nobody who can be paged`);
    }
    if (users?.length === 0) warn(['users'], 'this step names nobody');
    if (round_robin?.length === 0) refuse(['round_robin'], 'a round robin needs at least one person');
  },
  run(given, stepping, index) {
    const { stage, steps, progress } = stepping;
    const { world, now } = stage;
    const selection = select(world, given, now, given.round_robin && turnKey(progress.chainId, steps, index));
    if (given.hold && given.schedule && selection.people.length === 0 && !stepping.hurried) {
      const until = world.nextCovered(given.schedule, now);
      if (until) return { goTo: index, until, watches: 'schedule', why: `nobody is on call for ${given.schedule} yet` };
    }
    const important = progress.aim?.important ?? given.important ?? false;
    stage.say(escalationEvents.notified, { step: index + 1, important, ...selection });
    stepping.page(selection, important);
    return undefined;
  },
});
