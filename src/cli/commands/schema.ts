import manifest from '../../../package.json' with { type: 'json' };
import type { Operation } from '../../contract/operation.ts';
import { operations } from '../../contract/operations.ts';
import { jsonSchema, openApi } from '../../contract/schemas.ts';
import { decodeText } from '../../contract/text.ts';
import { choose } from '../choose.ts';
import { defineCommand } from '../command.ts';
import { editorSchemaOf } from '../file-kinds/editor-schema.ts';
import { fileKinds } from '../file-kinds/index.ts';
import { readBytes } from '../files.ts';
import { jsonText } from '../output.ts';
import { table } from '../text/table.ts';
import { YamlFile } from '../yaml-file.ts';

interface Described {
  name: string;
  type: 'file' | 'operation' | 'api';
  summary: string;
  schema(): Promise<unknown> | unknown;
}

const described: Described[] = [
  ...fileKinds.map(
    (kind): Described => ({
      name: kind.name,
      type: 'file',
      summary: `What \`tocsin validate ${kind.name}\` takes`,
      schema: () => editorSchemaOf(kind),
    }),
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

const kinds = fileKinds.map(({ name }) => name);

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
  choices: described.map(({ name }) => name),
  async run({ args, show }) {
    const schema = await choose(described, args[0], 'schema', 'schema list').schema();
    show(schema, () => jsonText(schema));
  },
});

const template = defineCommand({
  usage: 'template <kind>',
  summary: `Print a file to start from. Kinds: ${kinds.join(', ')}`,
  choices: kinds,
  async run({ args, show }) {
    const text = await choose(fileKinds, args[0], 'kind of file').template();
    show(new YamlFile('template', text).fields(), () => text);
  },
});

const normalizeFile = defineCommand<{ file: string }>({
  usage: 'normalize <kind>',
  summary: 'Print a file as clean UTF-8 with its slips mended, and say what was mended',
  choices: kinds,
  flags: [{ flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true }],
  async run({ args, flags, json, show, print, remark }) {
    const kind = choose(fileKinds, args[0], 'kind of file');
    const { normalize, resavings } = await import('../normalize.ts');
    const bytes = await readBytes(flags.file);
    const file = new YamlFile(flags.file === '-' ? 'stdin' : flags.file, decodeText(bytes));
    file.fields();
    const repairs = [...resavings(bytes), ...normalize(file.document, await kind.schema())];
    const text = file.document.toString({ lineWidth: 0 });
    // What is still wrong is reported against the user's own lines.
    const warnings = await file.locating(() => kind.check(new YamlFile(file.name, text)));
    for (const repair of repairs) remark(`mended ${file.describe(repair)}`);
    for (const warning of warnings) remark(`warning: ${file.describe(warning)}`);
    if (json) show({ document: file.fields(), repairs, warnings }, String);
    else print(text);
  },
});

export const commands = [list, showOne, template, normalizeFile];
