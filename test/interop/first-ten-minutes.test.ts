import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse, parseDocument } from 'yaml';
import { installEnvironment, publishWorkingTree } from '../support/install.ts';
import { startAlertmanager } from '../support/peers.ts';
import { startNtfy } from '../support/services/ntfy.ts';
import { startSshd } from '../support/sshd.ts';
import { openTmux } from '../support/terminal-tmux.ts';
import { unixUser } from '../support/unix-user.ts';

const INSTALL_MS = 600_000;
const patience = { timeout: 60_000 };

const readme = readFileSync(join(import.meta.dirname, '../../README.md'), 'utf8');
const walk = /^## The first ten minutes\n(.*?)^## /ms.exec(readme)[1];
const [installLine, ...commandLines] = [...walk.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) =>
  block.split('\n').map((line) => line.replace(/ +#.*/, '')),
);

let folder;
let environment;
const at = (...names) => join(folder, ...names);

/** Runs a shell line in `cwd`, with `prefix` as npm's global folder. */
function npm(line, { cwd, prefix = 'unused', env = {} }) {
  const all = { ...environment, npm_config_prefix: at(prefix), ...env };
  return execa('sh', ['-c', line], { cwd: at(cwd), env: all, extendEnv: false, input: '' });
}

function person(account, prefix) {
  const env = { TOCSIN_LISTEN: '127.0.0.1:0' };
  const user = unixUser(account, { home: at(`${prefix}-${account}`), bin: at(prefix, 'bin'), env });
  onTestFinished(() => user.run('tocsin daemon stop'));
  return user;
}

/** Uses what is outside the bundle: the binding of SQLite, and the SDK. */
async function expectToWork(prefix) {
  const { run } = person('nobody', prefix);
  const config = '{ integrations: [{ name: scripts, type: webhook }] }';
  await run(`tocsin daemon start && echo '${config}' | tocsin apply -f - && tocsin integrations ping`);
  expect(JSON.parse(await run('tocsin status --json'))).toMatchObject({ firing: 1 });
  const sdk = `import('tocsin/sdk').then((sdk) => console.log(Object.keys(sdk).length > 0))`;
  expect(await run(`cd ${at(prefix, 'lib')} && node -e "${sdk}"`)).toBe('true');
  return { run };
}

let firstStart;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'tocsin-'));
  chmodSync(folder, 0o755);
  environment = await installEnvironment(at('prebuilds'));
  await publishWorkingTree(at('origin'));
  await execa`git clone --quiet ${at('origin')} ${at('clone')}`;
  const env = { TOCSIN_HOME: at('state'), TOCSIN_LISTEN: '127.0.0.1:0' };
  firstStart = await npm('npm start && node dist/tocsin.js daemon stop', { cwd: 'clone', env });
}, INSTALL_MS);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('in a fresh clone, npm start installs, builds and starts a daemon', async () => {
  expect(firstStart.stdout).toMatch(/No open alert groups\.\nStopped\./);
  expect((await execa({ cwd: at('clone') })`git status --porcelain`).stdout).toBe('');
});

test("the README's install line puts the clone on the PATH", { timeout: INSTALL_MS }, async () => {
  await npm(installLine, { cwd: 'clone', prefix: 'linked' });
  await expectToWork('linked');
});

test('a git URL installs, and says how to mend a SQLite that is not built', { timeout: INSTALL_MS }, async () => {
  await npm(`npm install -g git+file://${at('origin')}`, { cwd: '.', prefix: 'from-git' });
  const { run } = await expectToWork('from-git');

  await run('tocsin daemon stop');
  const installed = at('from-git/lib/node_modules/tocsin');
  const binding = join(installed, 'node_modules/better-sqlite3/build/Release/better_sqlite3.node');
  const advice = `Run \`npm rebuild better-sqlite3\` in ${installed};`;
  writeFileSync(binding, 'for another Node');
  await expect(run('tocsin daemon start')).rejects.toThrow(advice);
  rmSync(binding);
  await expect(run('tocsin daemon start')).rejects.toThrow(advice);
  await npm('npm rebuild better-sqlite3', { cwd: 'from-git/lib/node_modules/tocsin' });
  await run('tocsin daemon start');
});

test("the README's first ten minutes, on the packed tarball", { timeout: INSTALL_MS }, async () => {
  mkdirSync(at('packed'));
  await npm(`npm pack --pack-destination ${at('packed')}`, { cwd: 'clone' });
  await npm('npm install -g ./*.tgz', { cwd: 'packed', prefix: 'packed' });

  const untried = new Set(commandLines);
  const fromReadme = (line) => {
    expect(commandLines).toContain(line);
    untried.delete(line);
    return line;
  };
  const [ntfy, owner, ben] = [await startNtfy(), person('nobody', 'packed'), person('daemon', 'packed')];
  const screen = openTmux(owner.shell, { width: 160, height: 48 });
  const group = async (number) => JSON.parse(await owner.run(`tocsin groups show ${number} --json`));
  const quit = async (terminal) => {
    await terminal.press('q');
    await terminal.until('the shell', () => /shell\$$/.test(terminal.text().trimEnd()), patience.timeout);
  };

  await screen.press(`${fromReadme('tocsin demo')}\r`);
  await screen.sees(/(firing|acked) +critical/, 120_000);
  await quit(screen);

  await screen.press(`${fromReadme('tocsin init')}\r`);
  for (const [question, answer] of [
    [`You first, with commas between [${owner.name}]`, ''],
    ['In which time zone?', 'Mars'],
    ['"Mars" is not an IANA time zone', 'new york'],
    ['Which ntfy server?', ntfy.url],
    [`subscribes to their topic on ${ntfy.url}`, ''],
    ['a test page?', ''],
  ]) {
    await screen.sees(question, patience.timeout);
    await screen.press(`${answer}\r`);
  }
  await screen.sees(`Paged ${owner.name}.`, patience.timeout);
  const [, topic] = new RegExp(`^${owner.name} +(tocsin-\\S+)`, 'm').exec(screen.text());
  expect(ntfy.received).toMatchObject([{ topic, priority: 5, title: expect.stringContaining('#1 Test alert') }]);

  await screen.sees('webhook_configs');
  await screen.until('the shell', () => /shell\$$/.test(screen.text().trimEnd()));
  await screen.press(`${fromReadme('tocsin')}\r`);
  await screen.sees(/firing +critical +Test alert/, patience.timeout);
  await screen.press('a');
  await screen.sees(/acked +critical/);
  await screen.press('r');
  await expect.poll(() => group(1), patience).toMatchObject({ state: 'resolved' });
  await quit(screen);

  const file = join(owner.home, 'tocsin.yaml');
  const config = parseDocument(readFileSync(file, 'utf8'));
  for (const name of ['ben', 'cho']) {
    config.addIn(['users'], { name, contacts: { ntfy: `topic-of-${name}` } });
    config.addIn(['schedules', 0, 'layers', 0, 'rotate'], name);
  }
  writeFileSync(file, config.toString());
  expect(await owner.run(fromReadme('tocsin apply -f tocsin.yaml'))).toContain('Applied 3 changes.');
  expect(await owner.run(fromReadme('tocsin oncall'))).toMatch(new RegExp(`primary +${owner.name} .*New_York.* ben `));
  expect(await owner.run(fromReadme('tocsin notify test ben'))).toMatch(/ntfy +push +delivered/);
  await owner.run(fromReadme('tocsin doctor'));

  const [address] = /http:\S+/.exec(await owner.run('tocsin integrations'));
  const theirs = parse(/^```yaml\n(# alertmanager\.yml.*?)^```/ms.exec(walk)[1].replace('ADDRESS', address));
  const alertmanager = await startAlertmanager({ ...theirs, route: { ...theirs.route, group_wait: '0s' } });
  onTestFinished(alertmanager.stop);
  const fire = async (alertname) => {
    await execa`amtool --alertmanager.url=${alertmanager.url} alert add ${alertname} severity=critical`;
    const page = () => ntfy.received.find(({ title }) => title.includes(alertname));
    await expect.poll(page, patience).toMatchObject({ topic, priority: 5 });
    return page();
  };
  expect(await ntfy.tap(await fire('DiskFull'), 'Acknowledge')).toBe(200);
  await expect.poll(() => group(2), { ...patience, interval: 1000 }).toMatchObject({ acknowledged_by: owner.name });

  await fire('QueueStalled');
  const token = await owner.run(fromReadme('tocsin token create --user ben'));
  const remote = openTmux((await startSshd()).onTerminal(ben.shell));
  await remote.sees('shell$');
  const login = fromReadme('tocsin login http://127.0.0.1:8627').replace(/http:.*/, new URL(address).origin);
  await remote.press(`${login}\r`);
  await remote.sees('Token (from');
  await remote.press(`${token}\r`);
  await remote.sees(/as ben \(editor\)\.\nshell\$/);
  expect(remote.text()).not.toContain(token);
  await remote.press('tocsin\r');
  await remote.selects('QueueStalled');
  await remote.press('a');
  await expect.poll(() => group(3), patience).toMatchObject({ acknowledged_by: 'ben' });
  await quit(remote);

  expect([...untried]).toEqual([]);
  const loud = ntfy.received.filter(({ priority }) => priority > 3);
  expect(loud.map((page) => page.topic)).toEqual([topic, topic, topic]);
});
