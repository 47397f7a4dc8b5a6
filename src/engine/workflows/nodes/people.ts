// How canvases name people: one user, a team (SuperPlane's "group"), a role, or anyone.
import { z } from 'zod';
import type { Resources } from '../../../contract/config.ts';
import type { User } from '../../../contract/people.ts';
import { didYouMean } from '../../../contract/suggest.ts';
import { ROLES, type Role, roleAllows } from '../../../contract/words.ts';
import type { Config } from '../../config/config.ts';
import { isTemplate } from '../fields.ts';

const named = z.string().max(254).nullish();

export const whom = z
  .object({
    type: z.enum(['anyone', 'user', 'group', 'team', 'role']),
    user: named,
    group: named,
    team: named,
    role: named,
  })
  .refine((each) => each.type === 'anyone' || each[each.type], 'name the user, group, team or role that `type` says');
export type Whom = z.infer<typeof whom>;

const THEIR_ROLES: Record<string, Role> = { org_owner: 'admin', org_admin: 'admin', org_viewer: 'viewer' };

/** Throws on the first that the config lacks. A name that an expression gives is known only in a run. */
export function needNames(config: Config, named: Partial<Record<keyof Resources, string | string[]>>): void {
  for (const [kind, names = []] of Object.entries(named)) {
    for (const name of [names].flat()) if (!isTemplate(name)) config.need(kind as keyof Resources, name);
  }
}

export function whomText(each: Whom): string {
  return each.type === 'anyone' ? 'anyone' : `${each.type === 'user' ? '' : `${each.type} `}${each[each.type]}`;
}

/** A role stands for those above it too. A user may be named by email address. Throws on a name that is not there. */
export function peopleIn(config: Config, each: Whom): User[] {
  const users = config.list('users').filter(({ disabled }) => !disabled);
  if (each.type === 'anyone') return users;
  const name = each[each.type] ?? '';
  if (each.type === 'user') {
    const user = config.list('users').find(({ email }) => email === name) ?? config.need('users', name);
    return user.disabled ? [] : [user];
  }
  if (each.type !== 'role') return users.filter((user) => config.need('teams', name).members.includes(user.name));
  const role = ROLES.find((known) => known === name || known === THEIR_ROLES[name]);
  if (!role) throw new Error(`There is no role "${name}"${didYouMean(name, ROLES)}.`);
  return users.filter((user) => roleAllows(user.role, role));
}
