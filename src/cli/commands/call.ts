import { Refusal } from '../../contract/errors.ts';
import { type Input, type OperationName, operations } from '../../contract/operations.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { defineCommand } from '../command.ts';
import { jsonText } from '../output.ts';
import { YamlFile } from '../yaml-file.ts';

const call = defineCommand<{ file?: string }>({
  usage: 'call <operation> [input]',
  summary: 'Call any operation of the API, with JSON or YAML as input; `schema list` names them',
  flags: [{ flags: '-f, --file <file>', help: 'read the input from here; - is standard input' }],
  async run({ args: [name = '', text = '{}'], flags, client, show }) {
    if (!Object.hasOwn(operations, name)) {
      throw new Refusal('invalid', `There is no operation "${name}"${didYouMean(name, Object.keys(operations))}.`);
    }
    const input = (flags.file ? await YamlFile.read(flags.file) : new YamlFile('input', text)).fields();
    const output = await (await client()).call(name as OperationName, input as Input<OperationName>);
    show(output, () => jsonText(output));
  },
});

export const commands = [call];
