import { expect, test } from 'vitest';
import { startOnCall } from '../support/oncall-api.ts';

test("OnCall's alert search takes ASCII letters in any case and others in their own, in either store", async () => {
  const { t, api } = await startOnCall();
  for (const title of ['ΟΔΟΣ closed', 'Ärger', 'disk']) await t.fire(title);
  const found = async (text) =>
    (await api.list(`alerts?search=${encodeURIComponent(text)}`)).map(({ payload }) => payload.title);
  expect(await found('ΟΔΟΣ')).toEqual(['ΟΔΟΣ closed']);
  expect(await found('ΟΔΟΣ CLOSED')).toEqual(['ΟΔΟΣ closed']);
  expect(await found('ÄRGER')).toEqual(['Ärger']);
  expect(await found('DISK')).toEqual(['disk']);
});
