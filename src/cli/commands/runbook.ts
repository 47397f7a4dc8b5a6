import { setTimeout as sleep } from 'node:timers/promises';
import type { ActionRun, OutputChunk, Parameter } from '../../contract/actions/index.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import { plainText } from '../../contract/text.ts';
import { groupNumber, incidentNumber, numberIn, parametersIn } from '../arguments.ts';
import { type Command, type Context, defineCommand, type Flag } from '../command.ts';
import { ago, table } from '../text/table.ts';

const POLL_MS = 200;

const runNumber = (text: string | undefined): number => numberIn(text, "a run's number", 'actions runs');

interface Place {
  group?: string;
  incident?: string;
}

const placeFlags: Flag[] = [
  { flags: '-g, --group <number>', help: 'on this alert group' },
  { flags: '-i, --incident <number>', help: 'on this incident' },
];

const placeOf = ({ group, incident }: Place): { group?: number; incident?: number } => ({
  group: group === undefined ? undefined : groupNumber(group),
  incident: incident === undefined ? undefined : incidentNumber(incident),
});

function lineOf({ number, name, state, error }: ActionRun): string {
  if (state !== 'awaiting_approval') return `${name} (run ${number}) ${state}${error ? `: ${error}` : ''}`;
  return `${name} (run ${number}) waits for someone else to run \`tocsin actions approve ${number}\``;
}

/** Prints output as it comes, until `enough` holds, and gives the run as it is then. Leaving does not stop the run. */
async function follow(
  run: number,
  enough: (run: ActionRun) => boolean,
  { client, json, show, print, remark }: Context<unknown>,
): Promise<ActionRun> {
  const [daemon, output] = [await client(), [] as OutputChunk[]];
  for (; ; await sleep(POLL_MS)) {
    const now = await daemon.call('actions.show', { run, after: output.at(-1)?.position });
    output.push(...now.output);
    for (const { stream, text } of json ? [] : now.output) {
      if (stream === 'stdout') print(plainText(text));
      else process.stderr.write(plainText(text));
    }
    if (now.ended_at === null && !enough(now)) continue;
    show({ ...now, output }, () => '');
    remark(lineOf(now));
    return now;
  }
}

const exitCodeOf = ({ state }: ActionRun): number => (state === 'completed' ? 0 : 1);

function parameterText({ name, type, required, options, default: usual }: Parameter): string {
  const text = `${name}=${options?.join('|') ?? type.toUpperCase()}`;
  return required && usual === undefined ? text : `[${text}]`;
}

const list = defineCommand({
  usage: 'actions list',
  summary: 'List actions and their parameters',
  isDefault: true,
  async run({ client, show, remark }) {
    const actions = await (await client()).call('actions.list', {});
    show(actions, () =>
      table(
        actions,
        {
          ACTION: ({ slug }) => slug,
          NAME: ({ name }) => name,
          ON: ({ offered }) => offered,
          TYPE: ({ type, commit }) => (commit ? `${type} @${commit.slice(0, 7)}` : type),
          PARAMETERS: ({ parameters }) => parameters.map(parameterText).join(' '),
        },
        'No actions. Define some with `tocsin apply -f actions.yml`.',
      ),
    );
    for (const { slug, stopped, trouble } of actions) {
      if (stopped) remark(`warning: ${slug} is stopped, since ${stopped}; apply its file again to start it`);
      if (trouble) remark(`warning: ${slug}: ${trouble}`);
    }
  },
});

const start = defineCommand<Place & { detach?: boolean }>({
  usage: 'actions run <action> [name=value...]',
  summary: 'Run an action and follow its output; exits 1 unless it completes',
  flags: [...placeFlags, { flags: '-d, --detach', help: 'start it and return' }],
  async run(context) {
    const [slug = '', ...pairs] = context.args;
    const request = { slug, parameters: parametersIn(pairs), ...placeOf(context.flags) };
    const run = await (await context.client()).call('actions.run', request);
    if (context.flags.detach) return context.show(run, () => lineOf(run));
    // An approval may take an hour. Meanwhile a script must not go on as if the action had run.
    return exitCodeOf(await follow(run.number, ({ state }) => state === 'awaiting_approval', context));
  },
});

const runs = defineCommand<Place>({
  usage: 'actions runs [action]',
  summary: 'List the newest 100 runs',
  flags: placeFlags,
  async run({ args: [slug], flags, client, show }) {
    const found = await (await client()).call('actions.runs', { slug, ...placeOf(flags) });
    show(found, () =>
      table(
        found,
        {
          RUN: ({ number }) => number,
          ACTION: (run) => run.slug,
          STATE: ({ state }) => state,
          ON: ({ group, incident }) => (group ? `#${group}` : incident && incidentName(incident)),
          BY: ({ started_by }) => started_by,
          WHEN: ({ created_at }) => ago(created_at),
          ERROR: ({ error }) => error ?? '',
        },
        'No runs.',
      ),
    );
  },
});

const showOne = defineCommand<{ follow?: boolean }>({
  usage: 'actions show <run>',
  summary: "Print a run's output",
  flags: [{ flags: '-f, --follow', help: 'go on until it ends, and exit 1 unless it completes' }],
  async run(context) {
    const run = await follow(runNumber(context.args[0]), () => !context.flags.follow, context);
    return context.flags.follow ? exitCodeOf(run) : 0;
  },
});

function deciding(verb: 'approve' | 'cancel', summary: string): Command {
  return defineCommand({
    usage: `actions ${verb} <run>`,
    summary,
    async run({ args, client, show }) {
      const number = runNumber(args[0]);
      const run = await (await client()).call(`actions.${verb}`, { run: number });
      show(run, () => lineOf(run));
    },
  });
}

const remove = defineCommand({
  usage: 'actions delete <action>',
  summary: 'Delete an action; its runs are kept',
  async run({ args: [slug = ''], client, show }) {
    show(await (await client()).call('actions.delete', { slug }), () => `Deleted action ${slug}.`);
  },
});

export const commands = [
  list,
  start,
  runs,
  showOne,
  deciding('approve', 'Let a run that someone else asked for go ahead'),
  deciding('cancel', 'Turn down a waiting run, or end a running one'),
  remove,
];
