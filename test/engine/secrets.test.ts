import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { secretKeyOf } from '../../src/daemon/secret-key.ts';
import { SecretReader } from '../../src/engine/secrets/reader.ts';
import { startTocsin } from '../support/tocsin.ts';

const read = async (t, secret, key) => new SecretReader(await t.engine.view()).read({ secret, key });

test('a secret is sealed under a key outside the store, and nothing gives it back', async () => {
  const t = await startTocsin({ users: [{ name: 'ada' }] });
  await t.call('secrets.set', { name: 'api', values: { token: 'hunter-2-token' } });
  expect((await t.call('secrets.set', { name: 'api', values: { other: 'x' } })).keys).toEqual(['other', 'token']);
  await expect(t.call('secrets.set', { name: 'api', values: { a: 'b' } }, 'ada')).rejects.toThrow('admin');
  const { db } = t.engine.store;
  const kept = [
    await db.selectFrom('secrets').selectAll().execute(),
    await db.selectFrom('events').selectAll().execute(),
  ];
  expect(JSON.stringify([kept, await t.call('secrets.list')])).not.toContain('hunter');
  const file = join(t.home, 'secret.key');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(secretKeyOf('/nowhere', readFileSync(file, 'utf8'))()).toEqual(t.engine.parts.secretKey());

  await t.restart();
  expect(await read(t, 'api', 'token')).toBe('hunter-2-token');
  await expect(read(t, 'api', 'tokn')).rejects.toThrow('did you mean "token"');
  writeFileSync(file, 'f'.repeat(64));
  await t.restart();
  await expect(read(t, 'api', 'token')).rejects.toThrow('stored under another key');
  expect(() => secretKeyOf(t.home, 'short')).toThrow('32 characters');
});

test('what was read is masked, however a peer echoes it', () => {
  const reader = new SecretReader();
  const value = reader.hide('pa ss"word');
  const echoes = [value, encodeURIComponent(value), btoa(value), JSON.stringify(value)];
  expect(reader.mask({ echoes, plain: 7 })).toEqual({ echoes: ['***', '***', '***', '"***"'], plain: 7 });
});
