import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { defineCommand } from '../command.ts';
import { fileKinds } from '../file-kinds/index.ts';
import { YamlFile } from '../yaml-file.ts';

const names = fileKinds.map(({ name }) => name);

const validate = defineCommand<{ file: string }>({
  usage: 'validate <kind>',
  summary: `Check a file with no daemon. Kinds: ${names.join(', ')}`,
  flags: [{ flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true }],
  async run({ args: [name = ''], flags, show, remark }) {
    const kind = fileKinds.find((each) => each.name === name);
    if (!kind) throw new Refusal('invalid', `"${name}" is no kind of file${didYouMean(name, names)}.`);
    const file = await YamlFile.read(flags.file, remark);
    const warnings = await file.locating(() => kind.check(file));
    for (const warning of warnings) remark(`warning: ${file.describe(warning)}`);
    show({ valid: true, warnings }, () => `${file.name} is valid.`);
  },
});

export const commands = [validate];
