import { type Command, defineCommand } from '../command.ts';
import { table } from '../table.ts';

const list = defineCommand({
  usage: 'users list',
  summary: 'List people',
  isDefault: true,
  async run({ client, show }) {
    const users = await (await client()).call('users.list', {});
    show(users, () =>
      table(
        users,
        {
          NAME: (user) => user.name,
          ROLE: (user) => user.role,
          STATUS: (user) => (user.disabled ? 'disabled' : user.at_console ? 'at a console' : 'away'),
          EMAIL: (user) => user.email,
          TEAMS: (user) => user.teams.join(', ') || null,
        },
        'No people; add them with `tocsin apply`.',
      ),
    );
  },
});

function switching(verb: 'disable' | 'enable', summary: string): Command {
  return defineCommand({
    usage: `users ${verb} <name>`,
    summary,
    async run({ args: [name = ''], client, show }) {
      show(await (await client()).call(`users.${verb}`, { name }), () => `${name} is ${verb}d.`);
    },
  });
}

export const commands = [
  list,
  switching('disable', 'Disable a person at once: no tokens, no streams, no pages'),
  switching('enable', 'Enable a disabled person'),
];
