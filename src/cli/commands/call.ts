import { type Input, type OperationName, operations } from '../../contract/operations.ts';
import { choose } from '../choose.ts';
import { defineCommand } from '../command.ts';
import { jsonText } from '../output.ts';
import { YamlFile } from '../yaml-file.ts';

const names = Object.keys(operations) as OperationName[];

const call = defineCommand<{ file?: string }>({
  usage: 'call <operation> [input]',
  summary: 'Call any operation of the API, with JSON or YAML as input; `schema list` names them',
  choices: names,
  flags: [{ flags: '-f, --file <file>', help: 'read the input from here; - is standard input' }],
  async run({ args: [name = '', text = '{}'], flags, client, show }) {
    const operation = choose(names, name, 'operation', 'schema list');
    const input = (flags.file ? await YamlFile.read(flags.file) : new YamlFile('input', text)).fields();
    const output = await (await client()).call(operation, input as Input<OperationName>);
    show(output, () => jsonText(output));
  },
});

export const commands = [call];
