import { stringify } from 'yaml';
import { defineCommand } from '../command.ts';
import { kindOf } from '../file-kinds/index.ts';
import { describeApplied } from '../text/config-diff.ts';
import { escapeVariables, YamlFile } from '../yaml-file.ts';

const apply = defineCommand<{ file: string; dryRun?: boolean; prune?: boolean }>({
  usage: 'apply',
  summary: 'Create or replace what a file names, all or nothing',
  flags: [
    { flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true },
    { flags: '--dry-run', help: 'show the changes and make none' },
    { flags: '--prune', help: 'in each section that the file has, delete what it does not name' },
  ],
  async run(context) {
    const file = await YamlFile.read(context.flags.file, context.remark);
    const warnings = await file.locating(() => kindOf(file).apply(file, context));
    for (const warning of warnings) context.remark(`warning: ${file.describe(warning)}`);
  },
});

const exportAll = defineCommand({
  usage: 'export',
  summary: 'Print the config, without keys and secrets; applying it changes nothing',
  async run({ client, json, show, print }) {
    const document = await (await client()).call('config.export', {});
    // Not through `show`, which would turn a template's tabs into spaces. YAML escapes what a terminal would obey.
    if (json) show(JSON.parse(escapeVariables(JSON.stringify(document))), String);
    else print(escapeVariables(stringify(document, { lineWidth: 0, aliasDuplicateObjects: false })));
  },
});

const remove = defineCommand({
  usage: 'delete <kind> <name>',
  summary: 'Delete one user, chain, integration or other resource, unless it is in use',
  async run({ args: [kind = '', name = ''], client, show }) {
    const applied = await (await client()).call('config.delete', { kind, name });
    show(applied, () => describeApplied(applied));
  },
});

export const commands = [apply, exportAll, remove];
