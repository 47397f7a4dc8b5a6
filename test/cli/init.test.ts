import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { checkConfig } from '../../src/cli/file-kinds/config-offline.ts';
import { askForTeam } from '../../src/cli/init/answers.ts';
import { firstConfig } from '../../src/cli/init/first-config.ts';
import { unattended } from '../../src/cli/init/questions.ts';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startNtfy } from '../support/services/ntfy.ts';
import { scripts, standIn, startTocsin } from '../support/tocsin.ts';

function start(home = scratchFolder()) {
  const file = join(scratchFolder(), 'tocsin.yaml');
  return { home, file, init: (...flags) => tocsin(home, ['init', '--file', file, ...flags]) };
}

const configFor = async (given, now) =>
  new YamlFile('first', firstConfig(await askForTeam(unattended, given, 'me'), now)).expand({}).fields();

test('with --page, an empty home ends with a daemon and a page on the first phone', async () => {
  const [ntfy, { home, file, init }] = [await startNtfy(), start()];
  onTestFinished(() => tocsin(home, ['daemon', 'stop']));
  const { json } = await init('--people', 'ada, ben', '--ntfy', ntfy.url, '--page', '--json');
  expect(json).toMatchObject({ applied: true, number: 1, url: expect.stringContaining('/alertmanager/') });
  expect(ntfy.received).toMatchObject([{ topic: json.people[0].topic, priority: 5 }]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect((await tocsin(home, ['apply', '-f', file])).stdout).toBe('Nothing to change.');
});

test('a test page that is refused is reported with its cause, and does not stay open', async () => {
  const [ntfy, { home, init }] = [await startNtfy(), start()];
  onTestFinished(() => tocsin(home, ['daemon', 'stop']));
  ntfy.next({ status: 403, text: 'forbidden' });
  expect(await init('--ntfy', ntfy.url, '--page')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/did not arrive: HTTP 403 forbidden.*add its token/s),
  });
  expect((await tocsin(home, ['status', '--json'])).json.firing).toBe(0);
});

test('unless told, it starts no daemon and replaces no file', async () => {
  const { home, file, init } = start(join(scratchFolder(), 'unused'));
  writeFileSync(file, 'mine', { mode: 0o644 });
  expect(await init()).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('give --force') });
  expect(await init('--force', '--out', file)).toMatchObject({ exitCode: 2 });
  expect(await init('--force', '--timezone', 'Mars')).toMatchObject({ exitCode: 2 });
  expect(readFileSync(file, 'utf8')).toBe('mine');

  expect((await init('--force')).stdout).toContain('Nobody is paged until');
  expect(parse(readFileSync(file, 'utf8')).users).toHaveLength(1);
  expect([statSync(file).mode & 0o777, existsSync(home)]).toEqual([0o600, false]);
});

test('unless told, it replaces nothing that a daemon has', async () => {
  const chains = [{ name: 'default', steps: [{ wait: '5m' }] }];
  // `init` dates the rotation by this machine's clock; a daemon months behind it would page about the gap.
  const at = new Date().toISOString();
  const t = await startTocsin({ users: [{ name: 'ada', email: 'ada@example.com' }], chains }, { at });
  const flags = ['--people', 'ada', '--ntfy', (await startNtfy()).url, '--apply'];
  const before = await t.call('config.export');
  expect(await start(t.home).init(...flags)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('already has users/ada, chains/default'),
  });
  expect(await t.call('config.export')).toEqual(before);
  expect(await start(t.home).init(...flags, '--force')).toMatchObject({ exitCode: 0 });
  expect((await t.call('config.export')).chains[0].steps).toHaveLength(5);
});

test("tocsin's alerts about itself page whoever is on call", async () => {
  const t = await startTocsin({});
  const ntfy = await startNtfy(t.clock);
  await t.apply(await configFor({ people: 'ada', ntfy: ntfy.url }, t.clock.now()));
  const { url } = await standIn(() => ({ status: 403 }));
  await t.apply({
    destinations: [{ name: 'hook', type: 'webhook', url }],
    chains: [{ name: 'hooked', steps: [{ send: { to: 'hook' } }] }],
    integrations: [{ ...scripts, chain: 'hooked' }],
  });
  for (const title of ['a', 'b', 'c']) await t.fire(title);
  await t.advance('5s');
  await t.expectPages('ada console #4', 'ada ntfy #4');
  expect(ntfy.received[0].title).toContain('Destination hook is failing');
});

test('any name comes back from the file as it was typed', async () => {
  const names = ['me', 'Zoë Ng', 'true', '007', "o'neil", 'a: b', '#1', '[x]', `$${'{HOME}'}`, '佐藤', 'a"\\b'];
  const config = await configFor({ people: names.join(',') });
  expect(config.users.map(({ name }) => name)).toEqual(names);
  expect(config.schedules[0].layers[0].rotate).toEqual(names);
  expect(await checkConfig(config)).toEqual([]);
});

test.each([
  ['2026-01-05T07:59:00Z', '2025-12-29T09:00'],
  ['2026-01-05T08:00:00Z', '2026-01-05T09:00'],
  ['2026-03-29T23:00:00Z', '2026-03-23T09:00'],
])('at %s the first turn has begun, on %s', async (now, begun) => {
  const [schedule] = (await configFor({ timezone: 'berlin' }, Date.parse(now))).schedules;
  expect(schedule).toMatchObject({ timezone: 'Europe/Berlin', layers: [{ start: begun }] });
});

test.each([
  [{ people: ' , ' }, 'Name 1 to 100 people'],
  [{ people: 'ada, ben, ada' }, '"ada" is there twice'],
  [{ people: 'ada, b\x1b[Den' }, 'Name 2: a name is one line'],
  [{ timezone: 'Europe/Berlim' }, 'did you mean "Europe/Berlin"'],
  [{ ntfy: 'my-topic' }, '"my-topic" is not an ntfy server'],
])('%j is refused', async (given, cause) => {
  await expect(configFor(given)).rejects.toThrow(cause);
});

test("a topic pasted with its server's address is refused, since ntfy would refuse every page", async () => {
  const users = [{ name: 'ada', contacts: { ntfy: 'ntfy.example.com/ada' } }];
  await expect(checkConfig({ users })).rejects.toThrow("a topic without its server's address");
});

test("a newcomer's wrong turns each name the next step", async () => {
  const { home, file } = start(join(scratchFolder(), 'new'));
  expect((await tocsin(home, ['status'])).stderr).toContain("or join your team's with `tocsin login`");
  expect((await tocsin(home, ['users', 'add', 'ben'])).stderr).toContain('no subcommand "add" (choose from: list,');
  const loggedIn = { env: { TOCSIN_URL: 'http://127.0.0.1:9' } };
  expect((await tocsin(home, ['daemon', 'stop'], loggedIn)).stderr).toContain('127.0.0.1:9 was not touched');
  writeFileSync(file, '');
  expect((await tocsin(join(file, 'home'), [])).stderr).toContain('Choose a folder of your own with --home');
});
