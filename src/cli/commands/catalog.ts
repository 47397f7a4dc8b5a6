import { defineCommand } from '../command.ts';
import { table } from '../text/table.ts';

const SHOWN = 5;

const catalog = defineCommand({
  usage: 'catalog',
  summary: 'List services, environments and functionalities, with their open alert groups',
  async run({ client, show }) {
    const entries = await (await client()).call('catalog.list', {});
    const open = (groups: number[]): string =>
      [
        ...groups.slice(0, SHOWN).map((number) => `#${number}`),
        ...(groups.length > SHOWN ? [`+${groups.length - SHOWN}`] : []),
      ].join(' ');
    show(entries, () =>
      table(
        entries,
        {
          KIND: (each) => each.kind,
          NAME: (each) => each.name,
          TEAM: (each) => each.team,
          OPEN: (each) => open(each.groups) || null,
          DESCRIPTION: (each) => each.description,
        },
        'The catalog is empty; add `services` with `tocsin apply`.',
      ),
    );
  },
});

export const commands = [catalog];
