import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Output } from '../../contract/operations.ts';
import { peopleEvents, type User } from '../../contract/people.ts';
import type { Config } from '../config/config.ts';
import { digest, newId, newSecret } from '../ids.ts';
import type { Caller, Handlers, View } from '../kernel.ts';
import { needRoom } from '../room.ts';

const MOST_TOKENS = 1000;

interface TokenRow {
  id: string;
  hash: string;
  /** The user's id, so that a token follows a rename and does not pass to a later user of the same name. */
  user_id: string;
  label: string | null;
  created_at: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    tokens: TokenRow;
  }
}

function usersById(config: Config): Map<string, User> {
  return new Map(config.resources.filter(({ kind }) => kind === 'users').map(({ id, value }) => [id, value as User]));
}

export function callerNamed(config: Config, name: string): Caller {
  const user = config.need('users', name);
  if (user.disabled) throw new Refusal('forbidden', `${name} is disabled; an admin can run \`tocsin users enable\`.`);
  return { name, role: user.role };
}

export async function callerWithToken({ db, config }: View, token: string): Promise<Caller> {
  const row = await db.selectFrom('tokens').select('user_id').where('hash', '=', digest(token)).executeTakeFirst();
  const user = row && config.derive(usersById).get(row.user_id);
  if (user) return callerNamed(config, user.name);
  throw new Refusal('unauthorized', 'This token is unknown or revoked; make one with `tocsin token create`.');
}

async function tokensOpenTo({ db, config }: View, caller: Caller): Promise<Output<'tokens.list'>> {
  const rows = await db.selectFrom('tokens').selectAll().orderBy('created_at').orderBy('id').execute();
  return rows.flatMap(({ id, user_id, label, created_at }) => {
    const user = config.derive(usersById).get(user_id)?.name;
    return user && (user === caller.name || caller.role === 'admin')
      ? [{ id, user, label, created_at: iso(created_at) }]
      : [];
  });
}

export const tokenHandlers: Handlers = {
  'tokens.create': (input, call) =>
    call.change(async (change) => {
      const { user = call.caller.name, label = null } = input;
      if (user !== call.caller.name && call.caller.role !== 'admin') {
        throw new Refusal('forbidden', 'Only an admin can make a token for someone else.');
      }
      callerNamed(change.config, user);
      const [id, token] = [newId(), `tocsin_${newSecret()}`];
      const userId = change.config.resource('users', user)?.id ?? '';
      const held = change.db.selectFrom('tokens').where('user_id', '=', userId);
      await needRoom(held, MOST_TOKENS, 'tokens for one user', 'revoke some');
      await change.put('tokens', [{ id, hash: digest(token), user_id: userId, label, created_at: change.now }]);
      change.emit(peopleEvents.tokenCreated, { id, user });
      return { id, user, label, created_at: iso(change.now), token };
    }),
  'tokens.list': async (_, { engine, caller }) => tokensOpenTo(await engine.view(), caller),
  'tokens.revoke': ({ id }, call) =>
    call.change(async (change) => {
      const token = (await tokensOpenTo(change, call.caller)).find((each) => each.id === id);
      if (!token) throw new Refusal('not_found', 'No token of yours has that id; `tocsin token list` shows the ids.');
      await change.db.deleteFrom('tokens').where('id', '=', id).execute();
      change.emit(peopleEvents.tokenRevoked, { id, user: token.user });
      return token;
    }),
};
