import { SEVERITIES, type Severity } from '../../contract/words.ts';
import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';
import { rehearsal } from './rehearsal.ts';

const list = defineCommand({
  usage: 'integrations list',
  summary: 'List integrations with the addresses their senders post to',
  isDefault: true,
  async run({ client, show }) {
    const integrations = await (await client()).call('integrations.list', {});
    const refusals = integrations.flatMap(({ name, last_error }) =>
      last_error ? [`${name} refused a request ${ago(last_error.at)}: ${last_error.text}`] : [],
    );
    const suspensions = integrations.flatMap(({ name, suspended }) =>
      suspended.map(({ what, until }) => `${name} skips ${what} until ${until}, since it keeps overrunning its budget`),
    );
    const columns = table(
      integrations,
      {
        NAME: (each) => each.name,
        TYPE: (each) => each.type,
        CHAIN: (each) => each.chain,
        'LAST ALERT': (each) => ago(each.last_alert_at),
        ADDRESS: ({ url, key }) => (url && key && !url.includes(key) ? `${url} with key ${key}` : url),
      },
      'No integrations; add one with `tocsin apply`.',
    );
    show(integrations, () => [columns, ...refusals, ...suspensions].join('\n'));
  },
});

const rotate = defineCommand({
  usage: 'integrations rotate <name>',
  summary: 'Replace a key; the old one stops working at once',
  async run({ args: [name = ''], client, show }) {
    const rotated = await (await client()).call('integrations.rotate', { name });
    show(
      rotated,
      () =>
        `New key: ${rotated.key}\nAddress: ${rotated.url}\nA config file that states the old key would put it back.`,
    );
  },
});

const ping = defineCommand<{ severity?: Severity }>({
  usage: 'integrations ping [name]',
  summary: 'Send a test alert, which pages as a real one would',
  flags: [{ flags: '--severity <severity>', help: 'warning unless given', choices: SEVERITIES }],
  async run({ args: [name], flags: { severity }, client, show }) {
    const sent = await (await client()).call('integrations.ping', { name, severity });
    show(sent, () => `Opened #${sent.number} on ${sent.integration}; end it with \`tocsin resolve ${sent.number}\`.`);
  },
});

export const commands = [list, rotate, rehearsal, ping];
