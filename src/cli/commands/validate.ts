import { Refusal } from '../../contract/errors.ts';
import { choose } from '../choose.ts';
import { defineCommand } from '../command.ts';
import { fileKinds, kindOf } from '../file-kinds/index.ts';
import { YamlFile } from '../yaml-file.ts';

const names = fileKinds.map(({ name }) => name);

const validate = defineCommand<{ file: string; strict?: boolean }>({
  usage: 'validate <kind>',
  summary: `Check a file with no daemon. Kinds: ${names.join(', ')}`,
  choices: names,
  flags: [
    { flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true },
    { flags: '--strict', help: 'refuse what would only be a warning, such as a key that normalize would mend' },
  ],
  async run({ args: [name = ''], flags, show, remark }) {
    const kind = choose(fileKinds, name, 'kind of file');
    const file = await YamlFile.read(flags.file, remark);
    const likely = kindOf(file);
    if (likely !== kind && likely.recognises(file.fields())) {
      remark(`warning: ${file.name} looks like another kind of file; try \`tocsin validate ${likely.name}\``);
    }
    const warnings = await file.locating(async () => {
      const found = await kind.check(file);
      if (flags.strict && found.length > 0) throw new Refusal('invalid', 'The file has warnings.', found);
      return found;
    });
    for (const warning of warnings) remark(`warning: ${file.describe(warning)}`);
    show({ valid: true, warnings }, () => `${file.name} is valid.`);
  },
});

export const commands = [validate];
