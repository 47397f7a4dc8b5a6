import type { Applied } from '../../contract/config.ts';
import { formatProblem, Refusal } from '../../contract/errors.ts';
import type { Input } from '../../contract/operations.ts';
import { type Context, defineCommand, type Flag } from '../command.ts';
import { describeApplied } from '../text/config-diff.ts';
import { YamlFile } from '../yaml-file.ts';

// Everyday changes, one list entry at a time. A later `apply` of an older file undoes them, so `export` afterwards.

const positionFlag: Flag = { flags: '--position <number>', help: 'counted from 1; last unless given' };
const layerFlag: Flag = { flags: '--layer <number>', help: 'counted from 1; needed when the schedule has several' };

function counting(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new Refusal('invalid', `"${text}" is not a position; count from 1.`);
}

async function edit({ client, show, remark }: Context<unknown>, input: Input<'config.edit_list'>): Promise<void> {
  const applied: Applied = await (await client()).call('config.edit_list', input);
  for (const warning of applied.warnings) remark(`warning: ${formatProblem(warning)}`);
  show(applied, () => describeApplied(applied));
}

/** A longer or shorter rotation deals the turns anew, so say who has the pager now. */
async function editRotation(
  context: Context<{ layer?: string }>,
  change: (user: string) => Partial<Input<'config.edit_list'>>,
): Promise<void> {
  const [schedule = '', user = ''] = context.args;
  const client = await context.client();
  const onCall = async (): Promise<string> =>
    (await client.call('schedules.oncall', { schedule }))[0]?.users.join(', ') || 'nobody';
  const before = await onCall();
  const schedules = (await client.call('config.export', {})).schedules as { name: string; layers?: unknown[] }[];
  const layers = schedules.find(({ name }) => name === schedule)?.layers?.length ?? 0;
  const layer = counting(context.flags.layer) ?? (layers > 1 ? undefined : 1);
  if (!layer) throw new Refusal('invalid', `${schedule} has ${layers} layers; say which with --layer.`);
  await edit(context, { kind: 'schedules', name: schedule, list: ['layers', layer - 1, 'rotate'], ...change(user) });
  const after = await onCall();
  context.remark(
    after === before ? `${after} is still on call.` : `warning: ${after} is on call now, in place of ${before}.`,
  );
}

const CONDITIONS = ['match', 'jinja', 'regex', 'cel'] as const;

export const commands = [
  defineCommand<{ layer?: string; position?: string }>({
    usage: 'rotation add <schedule> <user>',
    summary: 'Give a person a turn in a rotation',
    flags: [layerFlag, positionFlag],
    run: (context) => editRotation(context, (add) => ({ add, position: counting(context.flags.position) })),
  }),
  defineCommand<{ layer?: string }>({
    usage: 'rotation remove <schedule> <user>',
    summary: "Take away a person's turns in a rotation",
    flags: [layerFlag],
    run: (context) => editRotation(context, (remove) => ({ remove })),
  }),
  defineCommand<Record<string, string | undefined>>({
    usage: 'routes add <integration>',
    summary: 'Add a route, with one condition',
    flags: [
      ...CONDITIONS.map((name) => ({ flags: `--${name} <condition>`, help: `holds as a ${name} route does` })),
      { flags: '--chain <name>', help: 'the chain that it leads to', required: true },
      positionFlag,
    ],
    run(context) {
      const {
        args: [name = ''],
        flags,
      } = context;
      const add = Object.fromEntries([...CONDITIONS, 'chain'].map((key) => [key, flags[key]]));
      return edit(context, { kind: 'integrations', name, list: ['routes'], add, position: counting(flags.position) });
    },
  }),
  defineCommand({
    usage: 'routes remove <integration> <position>',
    summary: 'Remove a route, counted from 1',
    run: (context) =>
      edit(context, {
        kind: 'integrations',
        name: context.args[0] ?? '',
        list: ['routes'],
        position: counting(context.args[1]),
      }),
  }),
  defineCommand<{ position?: string }>({
    usage: 'steps add <chain> <step>',
    summary: "Add a step to a chain, written as in config: 'wait: 5m'",
    flags: [positionFlag],
    run(context) {
      const [name = '', step = ''] = context.args;
      if (!step.includes(':'))
        throw new Refusal('invalid', `"${step}" is not a step; quote it whole, as in 'wait: 5m'.`);
      const add = new YamlFile('step', step).fields();
      return edit(context, { kind: 'chains', name, list: ['steps'], add, position: counting(context.flags.position) });
    },
  }),
  defineCommand({
    usage: 'steps remove <chain> <position>',
    summary: 'Remove a step, counted from 1',
    run: (context) =>
      edit(context, {
        kind: 'chains',
        name: context.args[0] ?? '',
        list: ['steps'],
        position: counting(context.args[1]),
      }),
  }),
  defineCommand({
    usage: 'members add <team> <user>',
    summary: 'Add a person to a team',
    run: (context) =>
      edit(context, { kind: 'teams', name: context.args[0] ?? '', list: ['members'], add: context.args[1] }),
  }),
  defineCommand({
    usage: 'members remove <team> <user>',
    summary: 'Take a person out of a team',
    run: (context) =>
      edit(context, { kind: 'teams', name: context.args[0] ?? '', list: ['members'], remove: context.args[1] }),
  }),
];
