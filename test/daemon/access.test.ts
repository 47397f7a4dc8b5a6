import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { operations } from '../../src/contract/operations.ts';
import { ROLES } from '../../src/contract/words.ts';
import { endpoints } from '../../src/daemon/endpoints.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

const API = '/api/tocsin/v1';
const bearer = (token) => ({ authorization: `Bearer ${token}` });

async function start() {
  const t = await startTocsin({ users: ROLES.map((role) => ({ name: role, role })), integrations: [scripts] });
  const tokens = {};
  for (const user of ROLES) tokens[user] = await t.call('tokens.create', { user });
  return { t, tokens };
}

test('every route refuses a missing token, and a role too low', async () => {
  const { t, tokens } = await start();
  const others = ['/metrics', `${API}/stream`].map((path) => ({ methods: ['GET'], path, access: 'viewer' }));
  const allowed = [];
  for (const { methods, path, access } of [...endpoints, ...others]) {
    const below = ROLES[ROLES.indexOf(access) - 1];
    for (const method of methods) {
      const body = ['GET', 'HEAD', 'DELETE'].includes(method) ? undefined : {};
      const ask = async (headers) => (await t.request(method, path.replace(/:\w+|\*/g, 'x'), body, headers)).status;
      const statuses = [
        await ask({ 'x-tocsin-user': 'admin' }),
        ...(below ? [await ask(bearer(tokens[below].token))] : []),
      ];
      // A route that checks its own key or link may call a wrong one malformed, or unknown.
      const refusals = access === 'own' ? [400, 401, 403, 404, 410, 422] : [401, 403];
      if (!statuses.every((status) => refusals.includes(status))) allowed.push(`${method} ${path}: ${statuses}`);
    }
  }
  expect(allowed).toEqual([]);
  expect([(await t.request('GET', '/healthz')).status, (await t.request('GET', '/readyz')).status]).toEqual([200, 200]);
});

test('every operation has a handler', async () => {
  const t = await startTocsin();
  expect(Object.keys(t.engine.handlers).sort()).toEqual(Object.keys(operations).sort());
});

test('a receiver acts on alerts, and sees no key and changes no config', async () => {
  const { t } = await start();
  await t.fire('x');
  expect(await t.call('groups.acknowledge', { numbers: [1] }, 'receiver')).toMatchObject([{ changed: true }]);
  expect(JSON.stringify(await t.call('integrations.list', {}, 'receiver'))).not.toContain(scripts.key);
  await expect(t.call('config.apply', { config: {} }, 'receiver')).rejects.toThrow('needs the admin role');
  await expect(t.call('tokens.create', { user: 'admin' }, 'receiver')).rejects.toThrow('Only an admin');
  expect(await t.call('tokens.list', {}, 'receiver')).toMatchObject([{ user: 'receiver' }]);
});

test('revoking, disabling and rotating each take effect at once, and an apply does not undo a disabling', async () => {
  const { t, tokens } = await start();
  const status = async (role) =>
    (await t.request('GET', `${API}/groups/list?limit=1&text=12`, undefined, bearer(tokens[role].token))).status;
  expect([await status('viewer'), await status('editor')]).toEqual([200, 200]);
  await t.call('tokens.revoke', { id: tokens.viewer.id });
  await t.call('users.disable', { name: 'editor' });
  await t.apply({ users: [{ name: 'editor', role: 'editor' }] });
  expect([await status('viewer'), await status('editor')]).toEqual([401, 403]);
  await t.call('users.enable', { name: 'editor' });
  expect(await status('editor')).toBe(200);

  const { url } = await t.call('integrations.rotate', { name: 'scripts' });
  expect((await t.post(`/integrations/v1/formatted_webhook/${scripts.key}/`, {})).status).toBe(403);
  expect((await t.post(new URL(url).pathname, {})).status).toBe(200);
});

test('the home is private, tokens are stored hashed, and metrics name no key', async () => {
  const { t, tokens } = await start();
  expect([t.home, join(t.home, 'tocsin.sock')].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  const rows = await Promise.all(
    ['tokens', 'events'].map((table) => t.engine.store.db.selectFrom(table).selectAll().execute()),
  );
  expect(JSON.stringify(rows)).not.toContain(tokens.admin.token);
  await t.fire('x');
  const { text } = await t.request('GET', '/metrics', undefined, bearer(tokens.viewer.token));
  expect(text).toContain('tocsin_groups{state="firing"} 1');
  expect(text).not.toContain(scripts.key);
});
