import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { canvas } from '../support/canvas.ts';
import { environmentFor, executable, spawnDaemon, tocsin } from '../support/executable.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { startSshd } from '../support/sshd.ts';
import { openTmux } from '../support/terminal-tmux.ts';
import { scripts } from '../support/tocsin.ts';
import { startWorkflows } from '../support/workflows.ts';

const PATIENCE = { timeout: 30_000 };

const over = ({ port, username, folder }, more) => [
  'ssh',
  {
    host: '127.0.0.1',
    port,
    username,
    workingDirectory: folder,
    authentication: { authMethod: 'ssh_key', privateKey: { secret: 'deploy', key: 'key' } },
    ...more,
  },
];

/** The built daemon, set up through its commands. */
async function running(sshd, document) {
  const home = scratchFolder();
  const d = { home, daemon: await spawnDaemon(home) };
  onTestFinished(() => d.daemon.kill());
  const config = { settings: { ssh_known_hosts: [sshd.read('known_hosts').trim()] }, integrations: [scripts] };
  await d.daemon.client.call('config.apply', { config });
  expect(await tocsin(home, ['secrets', 'set', 'deploy', 'key'], { input: sshd.read('user') })).toMatchObject({
    exitCode: 0,
  });
  const applied = await tocsin(home, ['apply', '-f', scratchFile('canvas.yaml', stringify(document))]);
  expect(applied).toMatchObject({ stderr: '', stdout: 'Created workflow flow; version 1 is live.' });
  return Object.assign(d, {
    run: () => d.daemon.client.call('runs.show', { number: 1 }).catch(() => undefined),
    async crash() {
      await d.daemon.kill('SIGKILL');
      d.daemon = await spawnDaemon(home);
    },
  });
}

test('an alert starts a workflow, is approved by key, survives kill -9, runs over SSH and resolves the group', async () => {
  const sshd = await startSshd();
  const commands = `printf %s {{ root().data.group.title }} > title\nprintf %s "{{ root().data.group.message }}" > message`;
  const nodes = {
    alert: ['tocsin.onAlert'],
    ask: ['approval', { items: [{ type: 'anyone' }] }],
    settle: ['wait', { waitFor: 1, unit: 'hours' }],
    fix: over(sshd, { commands }),
    done: ['tocsin.resolve'],
  };
  const d = await running(sshd, canvas(nodes, ['alert > ask:approved > settle > fix:success > done']));
  const title = `it's "full" $(touch ran) \`touch ran\`; touch ran`;
  const message = `${title}\ntouch ran\n'`;
  const body = JSON.stringify({ alert_uid: 'disk', title, message });
  await fetch(`${d.daemon.url}/integrations/v1/formatted_webhook/${scripts.key}/`, { method: 'POST', body });
  await expect.poll(d.run, PATIENCE).toMatchObject({ asking: true });
  await d.crash();

  const screen = openTmux([process.execPath, executable, '--view', 'runs'], { env: environmentFor(d.home) });
  await screen.selects('asking');
  await screen.press('a');
  await screen.sees('Approve "ask"');
  await screen.press('y');
  await screen.selects('waiting');
  await d.crash();

  expect((await tocsin(d.home, ['runs', 'push', '1'])).exitCode).toBe(0);
  await screen.selects('passed');
  expect((await d.daemon.client.call('groups.show', { number: 1 })).resolved_by).toBe('workflow flow (run 1)');
  expect([sshd.read('title'), sshd.read('message')]).toEqual([title, message]);
  expect(existsSync(join(sshd.folder, 'ran'))).toBe(false);
});

test('a command that a crash cut off is not run again', async () => {
  const sshd = await startSshd();
  const d = await running(
    sshd,
    canvas({ go: ['start'], fix: over(sshd, { commands: 'echo once >> log; sleep 5' }) }, ['go > fix']),
  );
  await d.daemon.client.call('runs.start', { canvas: 'flow' });
  await expect.poll(() => existsSync(join(sshd.folder, 'log')), PATIENCE).toBe(true);
  await d.crash();
  await expect
    .poll(d.run, PATIENCE)
    .toMatchObject({ state: 'failed', at: { error: expect.stringMatching(/^interrupted/) } });
  expect(sshd.read('log')).toBe('once\n');
});

test("a host's key is checked before anything is run; output is bounded and masked, and failures are tried again", async () => {
  const sshd = await startSshd();
  const t = await startWorkflows();
  await t.call('secrets.set', { name: 'deploy', values: { key: sshd.read('user') } });
  async function ran(more) {
    await t.publish({ go: ['start'], fix: over(sshd, { commands: 'echo x >> log', ...more }) }, ['go > fix']);
    const number = await t.start();
    await t.advance('1m');
    const [{ channel, data }] = (await t.item(number, 'fix')).payloads;
    return { channel, ...data };
  }
  const unknown = await ran({});
  expect(unknown).toMatchObject({ channel: 'failed', exitCode: -1, stderr: expect.stringContaining('not on record') });
  expect((await ran({ hostKey: sshd.read('user.pub') })).stderr).toContain('not the one on record');
  expect(existsSync(join(sshd.folder, 'log'))).toBe(false);

  const hostKey = /SHA256:\S+/.exec(unknown.stderr)[0];
  expect(execFileSync('ssh-keygen', ['-lf', join(sshd.folder, 'host.pub')], { encoding: 'utf8' })).toContain(hostKey);
  const noisy = await ran({ hostKey, commands: 'seq 200000; cat user >&2' });
  expect(noisy).toMatchObject({ channel: 'success', stdout: expect.stringMatching(/^….*200000\n$/s), stderr: '***' });
  expect((await ran({ hostKey, commands: 'sleep 4', timeout: 2 })).stderr).toBe('no end within 2s');

  execFileSync('ssh-keygen', ['-q', '-H', '-f', join(sshd.folder, 'known_hosts')], { stdio: 'ignore' });
  await t.apply({ settings: { ssh_known_hosts: [sshd.read('known_hosts').trim()] } });
  const failing = { commands: 'echo x >> log\nexit 3', executionRetry: { retries: 2, intervalSeconds: 5 } };
  expect(await ran(failing)).toMatchObject({ channel: 'failed', exitCode: 3 });
  expect(sshd.read('log')).toBe('x\nx\nx\n');
});

test('the commands, from init to a finished run', async () => {
  const home = scratchFolder();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const file = join(home, 'canvas.yaml');
  const said = async (...args) => {
    const { stdout, stderr } = await tocsin(home, args);
    return stdout + stderr;
  };
  await said('canvases', 'init', '--output-file', file);
  expect(await said('validate', 'canvas', '--file', file)).toContain('is valid');
  expect(await said('canvases', 'create', '--file', file, '--draft')).toContain('version 1 is a draft');
  expect(await said('canvases', 'publish', 'My workflow')).toBe('Version 1 of My workflow is live.');
  expect(await said('runs', 'start', 'My workflow', 'name=ada', '--wait')).toMatch(
    /Greet +passed +default +Hello, ada/,
  );
  const input = await said('canvases', 'get', 'My workflow', '-o', 'yaml');
  expect((await tocsin(home, ['apply', '-f', '-'], { input })).stdout).toContain('No change');
  const broken = await tocsin(home, ['canvases', 'update', '-f', '-'], { input: input.replace('root()', 'rot()') });
  expect(broken).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/stdin:\d+: .*node "Greet": unknown name "rot"/),
  });
});
