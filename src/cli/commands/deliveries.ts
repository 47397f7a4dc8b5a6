import { DELIVERY_STATUSES, type DeliveryStatus } from '../../contract/deliveries.ts';
import { groupNumber, limitIn } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';

const list = defineCommand<{
  group?: string;
  destination?: string;
  user?: string;
  status?: DeliveryStatus;
  limit?: string;
}>({
  usage: 'deliveries list',
  summary: 'List messages sent or waiting to be, newest first',
  isDefault: true,
  flags: [
    { flags: '--group <number>', help: 'about this alert group' },
    { flags: '--destination <name>', help: 'through this destination' },
    { flags: '--user <name>', help: 'to this person' },
    { flags: '--status <status>', help: 'in this state', choices: DELIVERY_STATUSES },
    { flags: '--limit <count>', help: '50 unless given; at most 1000' },
  ],
  async run({ flags: { group, destination, user, status, limit = '50' }, client, show }) {
    const input = { group: group ? groupNumber(group) : undefined, destination, user, status, limit: limitIn(limit) };
    const deliveries = await (await client()).call('deliveries.list', input);
    show(deliveries, () =>
      table(
        deliveries,
        {
          WHEN: (each) => ago(each.created_at),
          GROUP: (each) => each.group && `#${each.group}`,
          NEWS: (each) => each.news,
          TO: (each) => each.person && `${each.person} by ${each.channel}`,
          DESTINATION: (each) => each.destination,
          STATUS: (each) => each.status,
          ATTEMPTS: (each) => each.attempts,
          ERROR: (each) => each.error,
        },
        'No deliveries.',
      ),
    );
  },
});

const health = defineCommand({
  usage: 'deliveries health',
  summary: 'Say of each destination whether it is failing',
  async run({ client, show }) {
    const destinations = await (await client()).call('deliveries.health', {});
    show(destinations, () =>
      table(
        destinations,
        {
          DESTINATION: (each) => each.destination,
          TYPE: (each) => each.type,
          CARRIES: (each) => each.channels.join(', ') || null,
          FAILURES: (each) => each.failures,
          'FAILING SINCE': (each) => each.failing_since && ago(each.failing_since),
          ERROR: (each) => each.error,
        },
        'No destinations; add one with `tocsin apply`.',
      ),
    );
  },
});

const notifyTest = defineCommand<{ destination?: string }>({
  usage: 'notify test [user]',
  summary: "Send a test message on each of a person's channels, your own unless named",
  flags: [{ flags: '--destination <name>', help: 'test a destination instead' }],
  async run({ args: [user], flags: { destination }, client, show, remark }) {
    const trials = await (await client()).call('notify.test', { user, destination });
    show(trials, () =>
      table(
        trials,
        {
          CHANNEL: (each) => each.channel,
          DESTINATION: (each) => each.destination,
          RESULT: (each) => each.result,
          DETAIL: (each) => each.detail,
        },
        '',
      ),
    );
    const results = trials.map(({ result }) => result);
    if (!results.includes('delivered')) remark('Nothing arrived, so a page would show only in the console.');
    return results.includes('failed') || !results.includes('delivered') ? 1 : 0;
  },
});

export const commands = [list, health, notifyTest];
