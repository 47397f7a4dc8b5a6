import { iso } from '../../contract/duration.ts';
import type { Output } from '../../contract/operations.ts';
import { secretEvents } from '../../contract/secrets.ts';
import type { Feature } from '../kernel.ts';
import { seal } from './cipher.ts';
import { type SecretRow, secretNamed, valuesIn } from './reader.ts';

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
