import { describe, expect, test } from 'vitest';
import { renameResource } from '../../../src/engine/config/apply.ts';
import { configAt } from '../../../src/engine/config/versions.ts';
import { scripts, startTocsin } from '../../support/tocsin.ts';

const hook = { name: 'hook', type: 'webhook', url: 'http://127.0.0.1:9/in?token=url-secret', secret: 'signing-secret' };
const chain = { name: 'default', steps: [{ notify: { users: ['ada'] } }, { send: { to: 'hook' } }] };
const config = {
  users: [{ name: 'ada' }],
  destinations: [hook],
  chains: [chain],
  integrations: [{ ...scripts, chain: 'default' }],
};
const stored = async (t, kind, name) => (await t.engine.view()).config.get(kind, name);

test('export holds no key or secret, and applying it changes nothing', async () => {
  const t = await startTocsin(config);
  const exported = await t.call('config.export');
  expect(JSON.stringify(exported)).not.toMatch(/-secret|scripts-key/);
  expect(await t.apply(exported, { prune: true })).toMatchObject({ changes: [] });
  expect(await stored(t, 'destinations', 'hook')).toMatchObject(hook);
});

test('a dry run shows the change with secrets masked, and makes none; null removes a secret', async () => {
  const t = await startTocsin(config);
  const { changes } = await t.apply({ destinations: [{ ...hook, secret: 'another' }] }, { dry_run: true });
  expect(changes).toMatchObject([
    { action: 'update', before: { secret: '(secret)' }, after: { secret: '(new secret)', url: '(secret)' } },
  ]);
  expect(await stored(t, 'destinations', 'hook')).toMatchObject(hook);
  await t.apply({ destinations: [{ ...hook, secret: null }] });
  expect(await stored(t, 'destinations', 'hook')).not.toHaveProperty('secret');
});

test('a key is generated once, and an integration left with no chain warns', async () => {
  const t = await startTocsin({});
  const document = { integrations: [{ name: 'new', type: 'webhook' }] };
  const { warnings } = await t.apply(document);
  expect(warnings).toContainEqual({
    path: ['integrations', 0],
    message: expect.stringMatching(/no chain.*page nobody/),
  });
  expect((await stored(t, 'integrations', 'new')).key).toMatch(/^[0-9a-f]{40}$/);
  expect(await t.apply(document)).toMatchObject({ changes: [] });
});

test('keys and fixed words in another case or with another separator are read, with a warning', async () => {
  const t = await startTocsin({});
  const { warnings } = await t.apply({ integrations: [{ name: 'i', type: 'Formatted-Webhook', ackTimeout: '1h' }] });
  expect(await stored(t, 'integrations', 'i')).toMatchObject({ type: 'formatted_webhook', ack_timeout: '1h' });
  expect(warnings).toContainEqual({ path: ['integrations', 0, 'ackTimeout'], message: 'read as "ack_timeout"' });
});

describe('a mistake refuses the whole document', () => {
  const withStep = (step) => ({ chains: [{ name: 'c', steps: [step] }] });
  const withSettings = (settings) => ({ integrations: [{ name: 'i', type: 'webhook', ...settings }] });
  test.each([
    [{ chain: [] }, 'chain: unknown key "chain" (did you mean "chains"?)'],
    [{ chains: { name: 'c' } }, 'chains: expected a list'],
    [{ chains: ['c'] }, 'chains[0]: expected keys and values, found "c"'],
    [{ chains: [chain, chain] }, 'chains[1].name: there is already a chain "default"'],
    [withStep({ wiat: '5m' }), 'steps[0].wiat: unknown key "wiat" (did you mean "wait"?)'],
    [withStep({ wait: 5 }), 'steps[0].wait: not a duration: write a number and a unit'],
    [withStep({ wait: '5m', send: { to: 'hook' } }), 'a step is exactly one of'],
    [withStep({ notify: { users: ['adda'] } }), 'there is no user "adda" (did you mean "ada"?)'],
    [withSettings({ type: 'webhok' }), 'unknown type "webhok" (did you mean "webhook"?)'],
    [withSettings({ key: scripts.key }), 'integration "scripts" has the same key'],
    [withSettings({ routes: [{ match: 'a=~"("' }] }), 'routes[0].match: "(" is not an RE2 pattern'],
    [withSettings({ templates: { title: '{{ payload' } }), 'integrations[0].templates.title: '],
    [{ users: [{ name: 'ada', role: 'viewer' }] }, 'ada is a viewer, and viewers are never paged, but chain "default"'],
    [{ users: [{ name: 'x', timezone: 'Europe/Berln' }] }, 'did you mean "Europe/Berlin"?'],
  ])('%j', async (mistake, message) => {
    const t = await startTocsin(config);
    const before = await t.call('config.export');
    await expect(t.apply({ teams: [{ name: 'fine' }], ...mistake })).rejects.toThrow(message);
    expect(await t.call('config.export')).toEqual(before);
  });
});

test('prune deletes within the sections given, but never the caller nor anything in use', async () => {
  const t = await startTocsin({ ...config, teams: [{ name: 'kept' }], users: [{ name: 'ada' }, { name: 'gone' }] });
  await expect(t.apply({ users: [] }, { prune: true })).rejects.toThrow(
    'user "ada" cannot be deleted: chain "default" still uses it',
  );
  const { changes } = await t.apply({ users: [{ name: 'ada' }] }, { prune: true });
  expect(changes).toMatchObject([{ action: 'delete', name: 'gone' }]);
  await expect(t.call('config.delete', { kind: 'chain', name: 'default' })).rejects.toThrow(
    'integration "scripts" still uses it',
  );
});

test('a rename carries what names it, and open groups; earlier versions stay readable', async () => {
  const t = await startTocsin({ ...config, integrations: [scripts] });
  await t.fire('x');
  const { version } = (await t.engine.view()).config;
  await t.engine.change('owner', async (change) => {
    await renameResource(change, 'users', 'ada', { name: 'Ada L' });
    await renameResource(change, 'integrations', 'scripts', { ...scripts, name: 'cron' });
  });
  await t.recover('x');
  expect(await t.groups()).toMatchObject([{ integration: 'cron', state: 'resolved' }]);
  expect((await stored(t, 'chains', 'default')).steps[0].notify.users).toEqual(['Ada L']);
  expect((await configAt(t.engine.store.db, version)).names('users')).toEqual(['owner', 'ada']);
});

describe('a route or template that can hardly do what was meant', () => {
  const route = (condition) => ({ routes: [{ ...condition, chain: 'default' }] });
  const warnings = async (t, fields) => {
    const planned = await t.apply({ integrations: [{ ...scripts, chain: 'default', ...fields }] }, { dry_run: true });
    return planned.warnings.map(({ path, message }) => `${path.slice(2).join('.')}: ${message}`);
  };

  test('is warned of at its place', async () => {
    const t = await startTocsin(config);
    for (const [fields, warning] of [
      [route({ jinja: 'payload.team == "db"' }), 'routes.0.jinja: this has no {{ }}'],
      [{ templates: { grouping_id: 'payload.host' } }, 'templates.grouping_id: this has no {{ }}'],
      [route({ match: 'severity=critical team=db' }), 'put commas between matchers'],
      [route({ match: 'team="db|storage"' }), 'a pattern needs =~'],
      [route({ match: 'team="db", severity="critcal"' }), 'did you mean "critical"'],
    ]) {
      expect.soft(await warnings(t, fields)).toEqual([expect.stringContaining(warning)]);
    }
  });

  test('is told from a sound one', async () => {
    const t = await startTocsin(config);
    for (const fields of [
      route({ match: 'severity="P1", team=~"db|storage", alertname="Disk full"' }),
      route({ match: 'severity="blocker"' }),
      route({ jinja: '{% if payload.team %}true{% endif %}' }),
      { templates: { grouping_id: 'all', resolve: 'false' } },
    ]) {
      expect.soft(await warnings(t, fields)).toEqual([]);
    }
  });
});
