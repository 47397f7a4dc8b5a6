import { expect, test } from 'vitest';
import { tocsin } from '../support/executable.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { startTocsin } from '../support/tocsin.ts';

const config = `users:
  - name: ada
destinations:
  - name: hook
    type: webhook
    url: \${HOOK:-http://127.0.0.1:9/unused}
chains:
  - name: default
    steps:
      - notify: { users: [ada] }
integrations:
  - name: cron
    type: webhook
    chain: default
    description: "$\${KEPT} \${NOTE}"
`;

test('alert groups are listed, shown and acted on', async () => {
  const t = await startTocsin();
  const run = (...args) => tocsin(t.home, args);
  await t.fire('one', { message: 'a\x1b]0;title\x07b \x9b31m\u202e' });
  await t.fire('two');
  expect((await run('ack', '1')).stdout).toBe('#1 acknowledged');
  expect((await run('silence', '2', '--for', '1h', '--json')).json).toMatchObject([{ number: 2, state: 'silenced' }]);
  expect((await run('status', '--json')).json).toEqual({ firing: 0, acknowledged: 1, silenced: 1 });
  const listed = {
    number: 1,
    state: 'acknowledged',
    severity: 'warning',
    title: 'one',
    integration: 'scripts',
    alerts_count: 1,
  };
  expect((await run('groups', 'list', '--state', 'acknowledged', '--json')).json).toMatchObject([listed]);
  for (const flags of [[], ['--json']])
    expect((await run('groups', 'show', '1', ...flags)).stdout).not.toMatch(/[^\n\P{Cc}]|\u202e/u);
  expect((await run()).stdout).toMatch(/^1 +acknowledged +warning +one/m);
});

test('apply expands variables, shows a diff, and takes back its own export', async () => {
  const t = await startTocsin({});
  const file = scratchFile('team.yaml', Buffer.from(`\ufeff${config.replaceAll('\n', '\r\n')}`, 'utf16le'));
  const apply = (NOTE, ...flags) => tocsin(t.home, ['apply', '-f', file, ...flags], { env: { NOTE } });
  expect((await apply(undefined)).stderr).toContain('team.yaml:15: NOTE is not set');
  expect((await apply('a: [b')).stdout).toContain('+ integrations/cron');
  expect((await apply('new', '--dry-run')).stdout).toContain(
    '    - description: "${KEPT} a: [b"\n    + description: "${KEPT} new"',
  );
  const input = (await tocsin(t.home, ['export'])).stdout;
  expect((await tocsin(t.home, ['apply', '-f', '-'], { input })).stdout).toBe('Nothing to change.');
});

test('validate needs no daemon, and names the file and line of each mistake', async () => {
  const validate = (text) =>
    tocsin(scratchFolder(), ['validate', 'config', '--file', scratchFile('c.yaml', text)], { env: { NOTE: '' } });
  expect((await validate(config)).exitCode).toBe(0);
  const { exitCode, stderr } = await validate(
    config.replace('[ada]', '[adaa]').replace('chain: default', 'chian: default'),
  );
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/c\.yaml:10: .*did you mean "ada".*\n.*c\.yaml:14: .*did you mean "chain"/);
  expect((await validate('users:\n\t- name: ada\n')).stderr).toMatch(/c\.yaml:2: Tabs/);
});

test('a token points commands at a daemon over TCP, from the environment or a saved login', async () => {
  const t = await startTocsin({ users: [{ name: 'ada', role: 'viewer' }] });
  const { token } = (await tocsin(t.home, ['token', 'create', '--user', 'ada', '--json'])).json;
  const elsewhere = scratchFolder();
  const env = { TOCSIN_URL: `http://127.0.0.1:9,${t.url}`, TOCSIN_TOKEN: token };
  expect((await tocsin(elsewhere, ['whoami', '--json'], { env })).json.name).toBe('ada');
  await tocsin(elsewhere, ['login', t.url], { input: `${token}\n` });
  expect(await tocsin(elsewhere, ['ack', '1'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('needs the receiver role'),
  });
});

test.each([
  [['grups'], 2, 'invalid', 'There is no command "grups" (did you mean "groups"?)'],
  [['alerts'], 2, 'invalid', '`tocsin groups` lists alerts'],
  [['users', 'add', 'ben'], 2, 'invalid', 'then run `tocsin apply -f FILE`'],
  [['apply', 'tocsin.yaml'], 2, 'invalid', '`apply` needs --file <file>'],
  [['token', 'create', 'ben'], 2, 'invalid', '`token create` was given a word too many (its flags are --user <'],
  [['ack'], 2, 'invalid', '`ack` needs <number>'],
  [['groups', 'list', '--stat', 'all'], 2, 'invalid', '`groups list` has no flag --stat (did you mean "--state"?)'],
  [['groups', 'list', '--limit', 'x'], 2, 'invalid', '--limit: "x" is not a count'],
  [['runs', 'list', '--limit', '0'], 2, 'invalid', '--limit: "0" is not a count'],
  [['deliveries', '--limit', '1.5'], 2, 'invalid', '--limit: "1.5" is not a count'],
  [['backup', 'new.db'], 2, 'invalid', "run this on the daemon's host"],
  [['restore', 'absent.db'], 2, 'invalid', 'name one that `tocsin backup` wrote'],
  [['ack', 'abc'], 2, 'invalid', "not an alert group's number"],
  [['apply', '-f', 'absent.yaml'], 2, 'invalid', 'there is no such file'],
  [['eval', 'jinja', '{{ 1 +'], 2, 'invalid', 'line 1'],
  [['groups', 'list'], 3, 'unreachable', 'tocsin daemon start'],
])('%j exits %i with a JSON error', async (args, exitCode, code, cause) => {
  const result = await tocsin(scratchFolder(), [...args, '--json']);
  expect([result.exitCode, result.stdout, result.json]).toEqual([
    exitCode,
    '',
    { error: { code, message: expect.stringContaining(cause) } },
  ]);
});

test('eval takes its variables from a file', async () => {
  const data = scratchFile('data.json', '\ufeff{"payload": {"up": false}}');
  expect((await tocsin(scratchFolder(), ['eval', 'jinja', '{{ payload.up }}', '--data', data, '--json'])).json).toEqual(
    { result: 'False' },
  );
});

test('a number out of range is refused with its bound', async () => {
  const t = await startTocsin();
  expect((await tocsin(t.home, ['deliveries', '--limit', '5000'])).stderr).toBe(
    'tocsin: --limit: must be at most 1000, and is 5000.',
  );
  await expect(t.call('deliveries.list', { limit: 0 })).rejects.toThrow('must be at least 1, and is 0');
});

test('https to a daemon that speaks plain HTTP is told so', async () => {
  const t = await startTocsin();
  const { stderr } = await tocsin(scratchFolder(), ['login', t.url.replace('http:', 'https:')], { input: 'token\n' });
  expect(stderr).toMatch(/^tocsin: .*: it does not speak TLS\. Write http:\/\/.*$/);
});

test('a file that is no backup is not restored', async () => {
  const { stderr } = await tocsin(scratchFolder(), ['restore', scratchFile('tocsin.yaml', 'users: []')]);
  expect(stderr).toContain('is not a database; name one that `tocsin backup` wrote');
});
