import { defineCommand } from '../command.ts';
import { table } from '../text/table.ts';

const NONE = 'No connections; add them under `connections` in the config.';

const list = defineCommand({
  usage: 'connections list',
  summary: "List the services that workflows use, with the address for each one's webhooks",
  isDefault: true,
  async run({ client, show }) {
    const connections = await (await client()).call('connections.list', {});
    show(connections, () =>
      table(
        connections,
        {
          NAME: (each) => each.name,
          TYPE: (each) => each.type,
          'USED BY': (each) => each.canvases.join(', ') || null,
          'WEBHOOK URL': (each) => each.webhook_url,
        },
        NONE,
      ),
    );
  },
});

const check = defineCommand({
  usage: 'connections check [name]',
  summary: 'Try the token of each connection, changing nothing; exit 1 if one fails',
  async run({ args: [name], client, show }) {
    const results = await (await client()).call('connections.check', { name });
    show(results, () =>
      table(
        results,
        { NAME: (each) => each.name, RESULT: (each) => (each.ok ? 'ok' : 'failed'), DETAIL: (each) => each.detail },
        NONE,
      ),
    );
    return results.every(({ ok }) => ok) ? 0 : 1;
  },
});

export const commands = [list, check];
