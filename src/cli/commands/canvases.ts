import { writeFile } from 'node:fs/promises';
import { stringify } from 'yaml';
import { messageOf, Refusal } from '../../contract/errors.ts';
import type { Input } from '../../contract/operations.ts';
import { counted } from '../../contract/text.ts';
import type { CanvasDetail } from '../../contract/workflows/index.ts';
import { canvasTemplates } from '../canvas-templates.ts';
import { type Command, type Context, defineCommand } from '../command.ts';
import { saveCanvas } from '../file-kinds/canvas.ts';
import { table } from '../text/table.ts';
import { YamlFile } from '../yaml-file.ts';

const list = defineCommand({
  usage: 'canvases list',
  summary: 'List workflows',
  isDefault: true,
  async run({ client, show }) {
    const canvases = await (await client()).call('canvases.list', {});
    show(canvases, () =>
      table(
        canvases,
        {
          NAME: (each) => each.name,
          LIVE: (each) => each.live,
          DRAFT: (each) => each.draft,
          TRIGGERS: (each) => each.triggers.join(', ') || null,
          TROUBLE: (each) => each.paused ?? (each.errors > 0 ? `${counted(each.errors, 'node')} cannot run` : null),
        },
        'No workflows; `tocsin canvases init` writes one to start from.',
      ),
    );
  },
});

const init = defineCommand<{ template?: string; outputFile?: string }>({
  usage: 'canvases init',
  summary: 'Print a canvas to start from; needs no daemon',
  flags: [
    { flags: '--template <name>', help: 'starter unless given', choices: Object.keys(canvasTemplates) },
    { flags: '--output-file <file>', help: 'write it here, unless that exists' },
  ],
  async run({ flags: { template = 'starter', outputFile: file }, show }) {
    const yaml = canvasTemplates[template] ?? '';
    if (!file) return show(new YamlFile(template, yaml).fields(), () => yaml);
    await writeFile(file, yaml, { flag: 'wx' }).catch((error) => {
      throw new Refusal(
        'invalid',
        `Cannot write ${file}: ${error.code === 'EEXIST' ? 'it exists' : messageOf(error)}.`,
      );
    });
    show({ file }, () => `Wrote ${file}. Edit it, then run \`tocsin apply -f ${file}\`.`);
  },
});

type Saving = { file: string; draft?: boolean };
const savingFlags = [
  { flags: '-f, --file <file>', help: 'a SuperPlane canvas; - reads standard input', required: true },
  { flags: '--draft', help: 'keep it as a draft, for `canvases publish`' },
];

async function save(context: Context<Saving>, how: Pick<Input<'canvases.save'>, 'only' | 'name'>): Promise<void> {
  const file = await YamlFile.read(context.flags.file, context.remark);
  const warnings = await file.locating(() => saveCanvas(file, context, { ...how, draft: context.flags.draft }));
  for (const warning of warnings) context.remark(`warning: ${file.describe(warning)}`);
}

const create = defineCommand<Saving>({
  usage: 'canvases create',
  summary: 'Create a workflow from a canvas',
  flags: savingFlags,
  run: (context) => save(context, { only: 'create' }),
});

const update = defineCommand<Saving>({
  usage: 'canvases update [name]',
  summary: 'Give a workflow a new version; runs under way keep theirs',
  flags: savingFlags,
  run: (context) => save(context, { only: 'update', name: context.args[0] }),
});

function versionIn(text: string | undefined): number | undefined {
  if (text === undefined || /^[1-9]\d{0,8}$/.test(text)) return text === undefined ? text : Number(text);
  throw new Refusal('invalid', `"${text}" is not a version; \`tocsin canvases get\` lists them.`);
}

const publish = defineCommand({
  usage: 'canvases publish <name> [version]',
  summary: 'Make the draft live, or go back to an earlier version',
  async run({ args: [name = '', version], client, show }) {
    const canvas = await (await client()).call('canvases.publish', { name, version: versionIn(version) });
    show(canvas, () => `Version ${canvas.live} of ${canvas.name} is live.`);
  },
});

function describe(canvas: CanvasDetail): string {
  const nameOf = (id: string): string | undefined => canvas.nodes.find((node) => node.id === id)?.name;
  const onward = (id: string): string =>
    canvas.edges
      .filter(({ source }) => source === id)
      .map(({ channel, target }) => `${channel === 'default' ? '' : `${channel}: `}${nameOf(target)}`)
      .join('; ');
  const columns = {
    NODE: (node: CanvasDetail['nodes'][number]) => node.name,
    KIND: (node: CanvasDetail['nodes'][number]) => node.component,
    'LEADS TO': (node: CanvasDetail['nodes'][number]) => onward(node.id) || null,
  };
  const standing = (number: number): string =>
    number === canvas.live ? ' (live)' : number === canvas.draft ? ' (draft)' : '';
  return [
    [`${canvas.name}, version ${canvas.version}${standing(canvas.version)}`, canvas.description]
      .filter(Boolean)
      .join('\n'),
    canvas.paused && `Its triggers are off: ${canvas.paused}`,
    table(canvas.nodes, columns, 'It has no nodes.'),
    canvas.nodes
      .flatMap(({ name, error, next_at }) => (error || next_at ? `${name}: ${error ?? `next at ${next_at}`}` : []))
      .join('\n'),
    ...canvas.notes.map((note) => `Note: ${note}`),
    canvas.versions
      .map((each) => `version ${each.number}${standing(each.number)}, by ${each.created_by} at ${each.created_at}`)
      .join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

const get = defineCommand<{ draft?: boolean; output?: string }>({
  usage: 'canvases get <name> [version]',
  summary: 'Show a workflow, with any error on each node',
  flags: [
    { flags: '--draft', help: 'the draft, not the live version' },
    { flags: '-o, --output <form>', help: 'yaml prints the canvas as it was applied', choices: ['text', 'yaml'] },
  ],
  async run({ args: [name = '', number], flags, client, show }) {
    const canvas = await (await client()).call('canvases.get', {
      name,
      version: flags.draft ? 'draft' : versionIn(number),
    });
    // In double quotes a tab is an escape, which printing leaves alone.
    const options = { lineWidth: 0, defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN' } as const;
    show(canvas, () => (flags.output === 'yaml' ? stringify(canvas.document, options) : describe(canvas)));
  },
});

const webhooks = defineCommand<{ node?: string; reset?: boolean }>({
  usage: 'canvases webhooks <name>',
  summary: 'Print the address and secret of each webhook trigger',
  flags: [
    { flags: '--node <name>', help: 'only this trigger' },
    { flags: '--reset', help: 'make a new secret; with no authentication, a new address' },
  ],
  async run({ args: [name = ''], flags: { node, reset }, client, show }) {
    const hooks = await (await client()).call('canvases.webhooks', { name, node, reset });
    show(hooks, () =>
      table(
        hooks,
        {
          NODE: (each) => each.node,
          AUTH: (each) => each.authentication,
          SECRET: (each) => each.secret,
          URL: (each) => each.url,
        },
        '',
      ),
    );
  },
});

function plain(verb: 'pause' | 'resume' | 'delete', summary: string): Command {
  return defineCommand({
    usage: `canvases ${verb} <name>`,
    summary,
    async run({ args: [name = ''], client, show }) {
      const canvas = await (await client()).call(`canvases.${verb}`, { name });
      show(canvas, () => `${canvas.name} is ${verb}d.`);
    },
  });
}

export const commands = [
  list,
  init,
  create,
  update,
  publish,
  get,
  webhooks,
  plain('pause', "Turn a workflow's triggers off; runs under way go on"),
  plain('resume', "Turn a workflow's triggers on again"),
  plain('delete', 'Delete a workflow with its runs and memory'),
];
