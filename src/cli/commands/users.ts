import { defineCommand } from '../command.ts';
import { table } from '../text/table.ts';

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

const disable = defineCommand({
  usage: 'users disable <name>',
  summary: 'Disable a person at once: no tokens, no streams, no pages',
  async run({ args: [name = ''], client, show, remark }) {
    const daemon = await client();
    const theirs = (await daemon.call('schedules.oncall', {})).filter(({ users }) => users.includes(name));
    show(await daemon.call('users.disable', { name }), () => `${name} is disabled.`);
    for (const { schedule } of theirs) {
      const [now] = await daemon.call('schedules.oncall', { schedule });
      const left = now?.users.length
        ? `that leaves ${now.users.join(', ')}`
        : `NOBODY is now. Cover it with \`tocsin override add ${schedule} USER --for 1d\``;
      remark(`warning: ${name} was on call for ${schedule}; ${left}.`);
    }
  },
});

const enable = defineCommand({
  usage: 'users enable <name>',
  summary: 'Enable a disabled person',
  async run({ args: [name = ''], client, show }) {
    show(await (await client()).call('users.enable', { name }), () => `${name} is enabled.`);
  },
});

export const commands = [list, disable, enable];
