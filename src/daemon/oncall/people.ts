import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { notificationRuleOf, type Rule, ruleOf } from '../../contract/oncall/rules.ts';
import { flag, nameIn, readWire, text, tidy, type Wire } from '../../contract/oncall/wire.ts';
import type { User } from '../../contract/people.ts';
import { lineTo } from '../../engine/delivery/channels.ts';
import { Outbox } from '../../engine/delivery/outbox.ts';
import { publicUrl } from '../../engine/links.ts';
import { derivedId } from '../../engine/oncall/ids.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { type Collection, crudEndpoints, type Listing, readEndpoints } from './collection.ts';
import { replace } from './edits.ts';
import { type List, orderedCollection, pinned } from './ordered.ts';
import { pageFrom } from './pages.ts';
import { type Asking, type Item, reading, route } from './route.ts';

/** OnCall's numbers for roles, which its `roles` filter takes. */
const ROLE_NUMBERS: Record<string, string> = { admin: '0', editor: '1', viewer: '2' };

export function userOf(asking: Asking, user: User): Item {
  const { name, email = '', role, timezone = null, contacts, private_phone } = user;
  const status = contacts?.phone ? (private_phone ? 'private' : 'available') : 'not_configured';
  const teams = asking.view.config.list('teams').filter(({ members }) => members.includes(name));
  return {
    id: asking.idOf('users', name),
    grafana_id: null,
    email,
    slack: contacts?.slack ? { user_id: contacts.slack, team_id: null } : null,
    username: name,
    role,
    is_phone_number_verified: status !== 'not_configured',
    phone_number: status === 'available' ? contacts?.phone : null,
    phone_number_status: status,
    timezone,
    teams: teams.map((team) => asking.ids('teams', team.name)),
  };
}

const users: Listing = {
  path: 'users',
  pageSize: 100,
  filters: ['username'],
  all: (asking) => asking.view.config.list('users').map((user) => userOf(asking, user)),
  keeps(asking, { role, email }) {
    const [roles, wanted] = [asking.all('roles'), asking.one('email')];
    const hasRole = roles.length === 0 || roles.some((each) => each === role || each === ROLE_NUMBERS[`${role}`]);
    return hasRole && (!wanted || wanted.toLowerCase() === `${email}`.toLowerCase());
  },
  finish: async (asking, items) =>
    asking.isOn('short')
      ? items.map(({ id, grafana_id, email, username, role, is_phone_number_verified }) => ({
          id,
          grafana_id,
          email,
          username,
          role,
          is_phone_number_verified,
        }))
      : items,
};

const teams: Listing = {
  path: 'teams',
  filters: ['name'],
  all: (asking) =>
    asking.view.config
      .names('teams')
      .map((name) => ({ id: asking.idOf('teams', name), grafana_id: null, name, email: null, avatar_url: null })),
};

const organizations: Listing = {
  path: 'organizations',
  pageSize: 25,
  filters: [],
  all: () => [{ id: `O${derivedId('organization')}` }],
};

function rulesOf(asking: Asking, user: User, important: boolean): List<Rule> {
  const [user_id, list] = [asking.idOf('users', user.name), important ? 'important' : 'default'] as const;
  return {
    key: `${user_id} ${list}`,
    shared: { user_id, important },
    parts: pinned<Rule>((user.notify?.[list] ?? []).map((rule) => (typeof rule === 'string' ? { by: rule } : rule))),
    save(writing, rules) {
      if (writing.caller.name !== user.name && writing.caller.role !== 'admin') {
        throw new Refusal('forbidden', `Only an admin may change ${user.name}'s rules.`);
      }
      const notify = tidy({ ...user.notify, [list]: rules.length > 0 ? rules : undefined });
      return replace(
        writing,
        'users',
        user.name,
        tidy({ ...user, notify: Object.keys(notify).length ? notify : undefined }),
      );
    },
  };
}

const personalRules: Collection = {
  path: 'personal_notification_rules',
  writes: 'receiver',
  filters: ['user_id', 'important'],
  ...orderedCollection<Rule>({
    prefix: 'N',
    kindField: 'type',
    lists: (asking) =>
      asking.view.config.list('users').flatMap((user) => [rulesOf(asking, user, false), rulesOf(asking, user, true)]),
    listFor(asking, wire) {
      const { user_id, important = false } = readWire(z.object({ user_id: text, important: flag }), wire);
      const user = asking.view.config.need('users', nameIn(asking.names, 'users', 'user_id', user_id));
      return rulesOf(asking, user, important);
    },
    show: (_, rule) => notificationRuleOf(rule),
    read: (_, wire) => ruleOf(wire),
  }),
};

const phoneMessage = z.object({ email: z.string().max(254), message: z.string().min(1).max(1000) });

function phoning(path: string, channel: 'call' | 'sms'): DaemonEndpoint {
  return route(['POST'], path, 'editor', (asking) =>
    asking.change(async ({ view: change, body, caller }) => {
      const { email, message } = readWire(phoneMessage, body);
      const user = change.config.list('users').find((each) => each.email?.toLowerCase() === email.toLowerCase());
      if (!user || user.disabled) throw new Refusal('not_found', 'No user who is enabled has this email address.');
      const line = lineTo(change, user, channel);
      if (typeof line === 'string')
        throw new Refusal('invalid', `${user.name} cannot be reached by ${channel}: ${line}.`);
      const to = { name: user.name, channel, address: line.address, important: false };
      change.unit(Outbox).notice(line.destination, { title: `From ${caller.name}`, text: message }, to);
      return { json: { error: null } satisfies Wire };
    }),
  );
}

export const peopleEndpoints: DaemonEndpoint[] = [
  reading('users/current', (asking) => userOf(asking, asking.view.config.need('users', asking.caller.name))),
  ...[users, teams, organizations].flatMap(readEndpoints),
  ...crudEndpoints(personalRules),
  reading('info', ({ view }) => ({ url: publicUrl(view) })),
  phoning('make_call', 'call'),
  phoning('send_sms', 'sms'),
  // tocsin keeps no copy of Slack's directory.
  ...['slack_channels', 'user_groups'].map((path) => reading(path, (asking) => pageFrom(asking, []))),
];
