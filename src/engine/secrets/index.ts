import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Output } from '../../contract/operations.ts';
import { MOST_SECRET_KEYS, secretEvents } from '../../contract/secrets.ts';
import type { Feature } from '../kernel.ts';
import { needRoom } from '../room.ts';
import { seal } from './cipher.ts';
import { type SecretRow, secretNamed, valuesIn } from './reader.ts';

const MOST_SECRETS = 1000;

function listed({ name, keys, updated_at, updated_by }: SecretRow): Output<'secrets.set'> {
  return { name, keys: JSON.parse(keys), updated_at: iso(updated_at), updated_by };
}

export const secrets: Feature = {
  handlers: {
    async 'secrets.list'(_, { engine }) {
      const { db } = await engine.view();
      return (await db.selectFrom('secrets').selectAll().orderBy('name').execute()).map(listed);
    },
    'secrets.set': ({ name, values, replace }, call) =>
      call.change(async (change) => {
        const old = await change.db.selectFrom('secrets').selectAll().where('name', '=', name).executeTakeFirst();
        const all = { ...(old && !replace && valuesIn(change, old)), ...values };
        if (!old) await needRoom(change.db.selectFrom('secrets'), MOST_SECRETS, 'secrets', 'delete some');
        if (Object.keys(all).length > MOST_SECRET_KEYS)
          throw new Refusal('too_large', `A secret holds at most ${MOST_SECRET_KEYS} keys; make another secret.`);
        const row: SecretRow = {
          name,
          keys: JSON.stringify(Object.keys(all).sort()),
          sealed: seal(change.engine, `secret "${name}"`, JSON.stringify(all)),
          updated_at: change.now,
          updated_by: change.actor,
        };
        await change.put('secrets', [row], ['name']);
        change.emit(secretEvents.set, { name, keys: Object.keys(values) });
        return listed(row);
      }),
    'secrets.delete': ({ name }, call) =>
      call.change(async (change) => {
        const row = await secretNamed(change, name);
        await change.db.deleteFrom('secrets').where('name', '=', name).execute();
        change.emit(secretEvents.deleted, { name });
        return listed(row);
      }),
  },
};
