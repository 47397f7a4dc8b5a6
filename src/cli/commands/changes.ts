import { shorten } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';

const changes = defineCommand({
  usage: 'changes',
  summary: 'List the latest change events, such as deploys',
  async run({ client, show }) {
    const events = await (await client()).call('changes.list', {});
    show(events, () =>
      table(
        events,
        {
          WHEN: (each) => ago(each.at),
          INTEGRATION: (each) => each.integration,
          SOURCE: (each) => each.source,
          SUMMARY: (each) => shorten(each.summary, 80),
          LINK: (each) => each.link,
        },
        'No change events; a pagerduty integration takes them at /v2/change/enqueue.',
      ),
    );
  },
});

export const commands = [changes];
