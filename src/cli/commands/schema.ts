import type { z } from 'zod';
import manifest from '../../../package.json' with { type: 'json' };
import { Refusal } from '../../contract/errors.ts';
import type { Operation } from '../../contract/operation.ts';
import { operations } from '../../contract/operations.ts';
import { jsonSchema, openApi } from '../../contract/schemas.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { defineCommand } from '../command.ts';
import { fileKinds } from '../file-kinds/index.ts';
import { jsonText } from '../output.ts';
import { table } from '../table.ts';
import { YamlFile } from '../yaml-file.ts';

interface Described {
  name: string;
  type: 'file' | 'operation' | 'api';
  summary: string;
  schema(): Promise<unknown> | unknown;
}

const described: Described[] = [
  ...fileKinds.flatMap(({ name, schema }): Described[] =>
    schema
      ? [{ name, type: 'file', summary: `A ${name} file`, schema: async () => jsonSchema(await schema(), 'input') }]
      : [],
  ),
  { name: 'openapi', type: 'api', summary: 'Every operation, as OpenAPI 3.1', schema: () => openApi(manifest.version) },
  ...Object.entries<Operation>(operations).map(
    ([name, { summary, role, input, output }]): Described => ({
      name,
      type: 'operation',
      summary,
      schema: () => ({ summary, role, input: jsonSchema(input, 'input'), output: jsonSchema(output, 'output') }),
    }),
  ),
];

function named<Item extends { name: string }>(items: readonly Item[], name: string | undefined, what: string): Item {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  throw new Refusal(
    'invalid',
    `There is no ${what} "${name}"${didYouMean(
      name ?? '',
      items.map((item) => item.name),
    )}.`,
  );
}

const list = defineCommand({
  usage: 'schema list',
  summary: 'List the kinds of file and the operations that have a schema',
  isDefault: true,
  async run({ show }) {
    const rows = described.map(({ name, type, summary }) => ({ name, type, summary }));
    show(rows, () =>
      table(rows, { NAME: (row) => row.name, TYPE: (row) => row.type, SUMMARY: (row) => row.summary }, ''),
    );
  },
});

const showOne = defineCommand({
  usage: 'schema show <name>',
  summary: 'Print a JSON Schema, for an editor or a script',
  async run({ args, show }) {
    const schema = await named(described, args[0], 'schema').schema();
    show(schema, () => jsonText(schema));
  },
});

const withTemplates = fileKinds.flatMap(({ name, template }) => (template ? [{ name, template }] : []));

const template = defineCommand({
  usage: 'template <kind>',
  summary: `Print a file to start from. Kinds: ${withTemplates.map(({ name }) => name).join(', ')}`,
  async run({ args, show }) {
    const text = await named(withTemplates, args[0], 'template').template();
    show(new YamlFile('template', text).fields(), () => text);
  },
});

const normalizeFile = defineCommand<{ file: string }>({
  usage: 'normalize <kind>',
  summary: 'Print a file as clean UTF-8 with its slips mended, and say what was mended',
  flags: [{ flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true }],
  async run({ args, flags, json, show, print, remark }) {
    const kind = named(fileKinds, args[0], 'kind of file');
    const file = await YamlFile.read(flags.file);
    file.fields();
    const schema: z.ZodType | undefined = await kind.schema?.();
    const repairs = schema ? (await import('../normalize.ts')).normalize(file.document, schema) : [];
    const text = file.document.toString({ lineWidth: 0 });
    // What is still wrong is reported against the user's own lines.
    await file.locating(() => kind.check(new YamlFile(file.name, text)));
    for (const repair of repairs) remark(`mended ${file.describe(repair)}`);
    if (json) show({ document: file.fields(), repairs }, String);
    else print(text);
  },
});

export const commands = [list, showOne, template, normalizeFile];
