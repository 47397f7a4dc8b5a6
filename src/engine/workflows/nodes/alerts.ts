// tocsin's own nodes for alert groups and people on call.
import { z } from 'zod';
import { isoOrNull, millis } from '../../../contract/duration.ts';
import { positiveDuration, severity } from '../../../contract/fields.ts';
import type { GroupOutcome } from '../../../contract/groups.ts';
import type { Target } from '../../../contract/targets.ts';
import { shorten } from '../../../contract/text.ts';
import { groupActions } from '../../alerts/actions.ts';
import { GroupSet } from '../../alerts/group-set.ts';
import { addResponders, pageDirectly } from '../../escalation/actions.ts';
import type { Change } from '../../kernel.ts';
import { onCall } from '../../schedules/on-call.ts';
import { anyOf, text, whole, word } from '../fields.ts';
import { defineNode, emit, type NodeKind } from '../kinds.ts';
import { needNames } from './people.ts';
import { keepersOf, reachFor } from './targets.ts';

const group = whole(1, Number.MAX_SAFE_INTEGER).optional();

function onGroup<Shape extends z.ZodRawShape>(
  verb: string,
  about: string,
  shape: Shape,
  act: (change: Change, numbers: number[], settings: z.infer<z.ZodObject<Shape>>) => Promise<GroupOutcome[]>,
): NodeKind {
  const type = `tocsin.${verb}`;
  return defineNode({
    name: type,
    about,
    fields: z
      .object({ group: group.describe('Its number; the group that started the run unless given') })
      .extend(shape as z.ZodRawShape),
    channels: ['default'],
    example: {
      type,
      data: { number: 142, state: 'resolved', changed: false, reason: 'already resolved by ada, 2m ago' },
    },
    async act({ change, settings, run }) {
      const number = Number(settings.group ?? run.group_number);
      if (!number) throw new Error('no alert started this run, so it needs `group`');
      await reachFor({ change, run }, 'group', number);
      const [outcome] = await act(change, [number], settings as z.infer<z.ZodObject<Shape>>);
      return emit('default', type, outcome, `#${number}${outcome?.reason ? `: ${outcome.reason}` : ''}`);
    },
  });
}

export const acknowledge = onGroup('acknowledge', 'Acknowledges an alert group', {}, groupActions.acknowledge);
export const resolve = onGroup('resolve', 'Resolves an alert group', {}, groupActions.resolve);
export const silence = onGroup(
  'silence',
  'Silences an alert group for a time',
  { for: positiveDuration, wakeOnNew: z.boolean().default(false) },
  (change, numbers, settings) => groupActions.silence(change, numbers, millis(settings.for), settings.wakeOnNew),
);
export const note = onGroup('note', "Adds a note to an alert group's timeline", { text }, (change, numbers, settings) =>
  groupActions.note(change, numbers, shorten(settings.text, 3000)),
);

export function targetsOf(named: Record<'users' | 'teams' | 'schedules', string[]>, important?: boolean): Target[] {
  const kinds = ['user', 'team', 'schedule'] as const;
  return kinds.flatMap((kind) => named[`${kind}s`].map((name) => ({ kind, name, important })));
}

export const page = defineNode({
  name: 'tocsin.page',
  about: 'Pages people, in a new alert group or as responders to one',
  fields: z.object({
    users: anyOf(word),
    teams: anyOf(word),
    schedules: anyOf(word),
    chain: word.optional().describe('Instead of people, for a new group'),
    title: text.optional().describe("The run's title unless given"),
    message: text.default(''),
    severity: severity.default('critical'),
    important: z.boolean().optional(),
    group: group.describe('Ask them to join this group, instead of opening one'),
  }),
  check({ users, teams, schedules, chain, group: joins }) {
    const people = [users, teams, schedules].flat().some(Boolean);
    if (chain && (people || joins)) return ['chain', 'a chain goes without users, teams, schedules or group'];
    return people || chain ? undefined : ['users', 'name users, teams, schedules or a chain'];
  },
  needs: ({ config }, { users, teams, schedules, chain }) =>
    needNames(config, { users, teams, schedules, chains: chain }),
  channels: ['default'],
  example: { type: 'tocsin.page', data: { number: 143 } },
  async act({ change, settings, run }) {
    const { chain, important } = settings;
    const to = targetsOf(settings, important);
    const [title, message] = [shorten(settings.title || run.title, 500), shorten(settings.message, 10_000)];
    await reachFor({ change, run }, 'group', settings.group);
    if (settings.group) await addResponders(change, settings.group, to, message || undefined);
    const whom = chain ? { chain } : { to };
    const number =
      settings.group ??
      (await pageDirectly(change, { ...whom, title, message, important, severity: settings.severity }));
    const [team] = settings.group ? [] : await keepersOf({ change, run });
    if (team) change.unit(GroupSet).save(Object.assign(change.unit(GroupSet).loaded(number), { team }));
    return emit('default', 'tocsin.page', { number }, `#${number}`);
  },
});

export const whoIsOnCall = defineNode({
  name: 'tocsin.onCall',
  aliases: ['tocsin.whoIsOnCall'],
  about: 'Finds who is on call for a schedule',
  fields: z.object({ schedule: word }),
  needs: ({ config }, { schedule }) => needNames(config, { schedules: schedule }),
  channels: ['found', 'nobody'],
  oldChannels: { default: 'found' },
  example: { type: 'tocsin.onCall', data: { schedule: 'primary', users: ['ada'], until: '2026-01-12T09:00:00.000Z' } },
  async start({ change, settings: { schedule } }) {
    change.config.need('schedules', schedule);
    const rota = await onCall(change);
    const data = {
      schedule,
      users: rota.users(schedule, change.now),
      until: isoOrNull(rota.until(schedule, change.now)),
    };
    return emit(data.users.length > 0 ? 'found' : 'nobody', 'tocsin.onCall', data, data.users.join(', '));
  },
});
