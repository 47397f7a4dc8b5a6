import { DAY, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type Selection, turnAdvanced } from '../../contract/escalation/events.ts';
import type { ChainOnCall } from '../../contract/escalation/index.ts';
import type { Config } from '../config/config.ts';
import type { Handlers } from '../kernel.ts';
import { onCall, type Stretch } from '../schedules/on-call.ts';
import type { Chain } from './chains.ts';
import { EscalationSet } from './escalation-set.ts';
import { select } from './selection.ts';
import { typeOf } from './steps/index.ts';
import { notifyIn, turnKey } from './steps/notify.ts';
import { World } from './world.ts';

const idOf = (config: Config, { name }: Chain): string => config.resource('chains', name)?.id ?? '';

/** The notify steps up to the first wait that follows someone, as the chain would run them; it takes no turn. */
function firstWave(world: World, chain: Chain, at: number): (Selection & { step: number })[] {
  const { steps } = chain;
  const scratch = world.copy();
  const wave: (Selection & { step: number })[] = [];
  for (const [index, step] of steps.entries()) {
    const whom = notifyIn(step);
    if (whom)
      wave.push({ step: index + 1, ...select(scratch, whom, at, turnKey(idOf(world.config, chain), steps, index)) });
    if ('resolve' in step || ('wait' in step && wave.some(({ people }) => people.length > 0))) break;
  }
  return wave;
}

function usersIn(wave: (Selection & { step: number })[]): ChainOnCall['users'] {
  const users = wave.flatMap(({ step, kind, name, people }) =>
    people.map(({ user, why }) => {
      const plain = kind === 'team' ? `in team ${name}` : kind === 'round_robin' ? 'their turn' : 'named';
      return { name: user, step, why: why ?? plain };
    }),
  );
  return users.filter((user, index) => users.findIndex(({ name }) => name === user.name) === index);
}

function shiftOf(schedule: string, { users, start, end }: Stretch): ChainOnCall['shifts'][number] {
  return { schedule, users, start: isoOrNull(start), end: isoOrNull(end) };
}

export const chainHandlers: Handlers = {
  async 'chains.list'(_, { engine }) {
    const view = await engine.view();
    const world = await World.load(view);
    return view.config.list('chains').map((chain) => ({
      name: chain.name,
      team: chain.team ?? null,
      steps: chain.steps.map((step) => typeOf(step).describe(step[typeOf(step).key])),
      integrations: view.config
        .list('integrations')
        .filter((integration) => [integration, ...(integration.routes ?? [])].some((each) => each.chain === chain.name))
        .map(({ name }) => name),
      first: usersIn(firstWave(world, chain, view.now)).map(({ name }) => name),
    }));
  },

  async 'chains.oncall'(input, { engine }) {
    const view = await engine.view();
    const chain = view.config.need('chains', input.chain);
    const at = input.at ? Date.parse(input.at) : view.now;
    const schedules = await onCall(view);
    if (input.when === 'current') {
      const wave = firstWave(await World.load(view), chain, at);
      const shifts = wave.flatMap(({ kind, name, people }) => {
        if (kind === 'team' || !name || people.length === 0) return [];
        const stretch = kind === 'schedule' ? schedules.stretch(name, at) : schedules.next(name, at);
        return stretch ? [shiftOf(name, stretch)] : [];
      });
      return { chain: chain.name, users: usersIn(wave), shifts };
    }
    const index = chain.steps.findIndex((step) => notifyIn(step)?.schedule);
    const schedule = notifyIn(chain.steps[index] ?? {})?.schedule;
    const stretch = schedule && schedules[input.when](schedule, at);
    const edge = stretch && (input.when === 'next' ? stretch.start : stretch.end);
    if (!stretch || !edge || Math.abs(edge - at) > (input.days ?? Number.POSITIVE_INFINITY) * DAY) {
      return { chain: chain.name, users: [], shifts: [] };
    }
    const reasons = schedules.at(schedule, input.when === 'next' ? edge : edge - 1);
    const users = reasons.map(({ user, why }) => ({ name: user, step: index + 1, why }));
    return { chain: chain.name, users, shifts: [shiftOf(schedule, stretch)] };
  },

  'chains.advance': (input, call) =>
    call.change(async (change) => {
      const chain = change.config.need('chains', input.chain);
      const { name, steps } = chain;
      const index = input.step ? input.step - 1 : steps.findIndex((step) => notifyIn(step)?.round_robin);
      const whom = notifyIn(steps[index] ?? {});
      if (!whom?.round_robin) {
        const fault = input.step ? `Step ${input.step} of ${name} is not a round robin` : `${name} has no round robin`;
        throw new Refusal('invalid', `${fault}; \`tocsin chains show ${name}\` lists its steps.`);
      }
      const key = turnKey(idOf(change.config, chain), steps, index);
      const world = await change.unit(EscalationSet).world();
      const { people, turn = 0 } = select(world, whom, change.now, key);
      const [passed, next] = [people[0]?.user, select(world.copy(), whom, change.now, key).people[0]?.user];
      if (!passed || !next) throw new Refusal('conflict', 'Everyone in that round robin is disabled; enable someone.');
      const moved = { chain: name, step: index + 1, passed, next };
      change.emit(turnAdvanced, { ...moved, turn }, { subject: `chain:${name}` });
      return moved;
    }),
};
