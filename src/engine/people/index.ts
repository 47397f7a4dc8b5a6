import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type Person, teamConfig, type User, userConfig } from '../../contract/people.ts';
import { editConfig } from '../config/apply.ts';
import type { Call, Feature, View } from '../kernel.ts';
import { publicUrl } from '../links.ts';
import { atConsole, consoleUsed, trimStays } from './presence.ts';
import { tokenHandlers } from './tokens.ts';
import { unusableRules } from './unusable-rules.ts';

declare module '../kernel.ts' {
  interface Parts {
    version: string;
  }
}

function personOf({ config }: View, user: User, present: Set<string>): Person {
  const { name, email = null, role, timezone = null, disabled = false } = user;
  const teams = config.list('teams').flatMap((team) => (team.members.includes(name) ? [team.name] : []));
  return { name, email, role, timezone, teams, disabled, at_console: present.has(name) };
}

function setDisabled(call: Call, name: string, disabled: boolean): Promise<Person> {
  if (disabled && name === call.caller.name)
    throw new Refusal('invalid', 'You cannot disable yourself; ask another admin.');
  return call.change(async (change) => {
    const value = { ...change.config.need('users', name), disabled };
    await editConfig(change, [{ kind: 'users', name, value }]);
    return personOf(change, value, new Set());
  });
}

export const people: Feature = {
  kinds: (parts) => [
    {
      kind: 'users',
      schema: userConfig,
      // A file that has not heard of the disabling must not quietly undo it.
      complete: (user: User, previous?: User) => ({
        ...user,
        disabled: (user.disabled ?? previous?.disabled) || undefined,
      }),
      check(user: User, { config, warn }) {
        for (const { path, message } of unusableRules({ config, engine: { parts } }, user)) warn(path, message);
      },
    },
    { kind: 'teams', schema: teamConfig },
  ],
  trim: trimStays,
  handlers: {
    ...tokenHandlers,
    async 'session.whoami'(_, { engine, caller }) {
      const view = await engine.view();
      return {
        ...personOf(view, { ...view.config.get('users', caller.name), ...caller }, await atConsole(view)),
        daemon: {
          version: engine.parts.version,
          url: publicUrl(view),
          store: engine.store.dialect,
          pid: process.pid,
          started_at: iso(performance.timeOrigin),
        },
      };
    },
    'session.active': (_, call) => call.change(consoleUsed).then(() => ({})),
    async 'users.list'(_, { engine }) {
      const view = await engine.view();
      const present = await atConsole(view);
      return view.config.list('users').map((user) => personOf(view, user, present));
    },
    'users.disable': ({ name }, call) => setDisabled(call, name, true),
    'users.enable': ({ name }, call) => setDisabled(call, name, false),
  },
};
