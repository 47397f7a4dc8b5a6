import { Refusal } from '../../contract/errors.ts';
import { defineCommand } from '../command.ts';
import { readText } from '../files.ts';
import { ago, table } from '../text/table.ts';

const list = defineCommand({
  usage: 'secrets list',
  summary: 'List secrets and their keys, never their values',
  isDefault: true,
  async run({ client, show }) {
    const secrets = await (await client()).call('secrets.list', {});
    show(secrets, () =>
      table(
        secrets,
        {
          NAME: (each) => each.name,
          CHANGED: (each) => `${ago(each.updated_at)} by ${each.updated_by}`,
          KEYS: (each) => each.keys.join(', '),
        },
        'No secrets; add one with `tocsin secrets set NAME KEY < FILE`.',
      ),
    );
  },
});

const set = defineCommand<{ file?: string }>({
  usage: 'secrets set <name> <key>',
  summary: "Store one key of a secret. The value is read from standard input, so it stays out of the shell's history",
  flags: [{ flags: '-f, --file <file>', help: 'read the value from this file instead' }],
  async run({ args: [name = '', key = ''], flags: { file = '-' }, client, show, remark }) {
    if (file === '-' && process.stdin.isTTY) remark('Paste the value, then press Enter and Ctrl-D.');
    const value = (await readText(file)).replace(/\r?\n$/, '');
    if (!value) throw new Refusal('invalid', 'The value is empty; pipe it in, or give --file.');
    const stored = await (await client()).call('secrets.set', { name, values: { [key]: value } });
    show(stored, () => `Stored. Refer to it as { secret: ${name}, key: ${key} }.`);
  },
});

const remove = defineCommand({
  usage: 'secrets delete <name>',
  summary: 'Delete a secret; whatever refers to it fails until it is set again',
  async run({ args: [name = ''], client, show }) {
    show(await (await client()).call('secrets.delete', { name }), () => `Deleted secret ${name}.`);
  },
});

export const commands = [list, set, remove];
