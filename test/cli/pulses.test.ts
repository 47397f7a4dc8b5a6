import { once } from 'node:events';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { environmentFor, executable, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { standIn, startTocsin } from '../support/tocsin.ts';

const cron = { name: 'cron', type: 'healthchecks', key: 'k', checks: [{ name: 'backup', every: '1d' }] };
const start = () => startTocsin({ integrations: [cron] }, { at: new Date().toISOString() });
const shell = (script) => ['--', 'sh', '-c', script];

describe('tocsin run', () => {
  test('passes on input, output and the exit code, and a failure alerts with the output', async () => {
    const t = await start();
    const failed = await tocsin(t.home, ['run', 'backup', ...shell('cat; echo no room >&2; exit 4')], { input: 'in' });
    expect(failed).toMatchObject({ exitCode: 4, stdout: 'in', stderr: 'no room' });
    expect(await t.groups()).toMatchObject([
      { title: 'backup failed with exit code 4', message: expect.stringContaining('no room') },
    ]);

    const done = await tocsin(t.home, ['run', '--json', '--no-output', 'backup', ...shell('echo private')]);
    expect(done.json).toMatchObject({ check: 'backup', exit_code: 0, reported: true });
    expect(done.stderr).toBe('private');
    expect(await t.groups('open')).toEqual([]);
    const { recent } = await t.call('pulses.show', { name: 'backup' });
    expect(recent.slice(0, 2)).toMatchObject([{ kind: 'success', body: '' }, { kind: 'start' }]);
  });

  test('needs only the ping key, and reports a command that is not there', async () => {
    const t = await start();
    const env = { TOCSIN_URL: t.url, TOCSIN_PING_KEY: 'k' };
    const ran = await tocsin(scratchFolder(), ['run', '--create', 'report', '--', '/no/such/program'], { env });
    expect(ran.exitCode).toBe(127);
    expect(await t.groups()).toMatchObject([{ title: 'report failed with exit code 127' }]);
  });

  test('runs the job although the check is unknown or no daemon runs', async () => {
    const t = await start();
    expect(await tocsin(t.home, ['run', 'backpu', ...shell('echo ran')])).toMatchObject({
      exitCode: 0,
      stdout: 'ran',
      stderr: expect.stringMatching(/not reported.*backup/),
    });
    expect(await tocsin(scratchFolder(), ['run', '--retry', '0s', 'backup', ...shell('exit 7')])).toMatchObject({
      exitCode: 7,
      stderr: expect.stringContaining('No daemon is running'),
    });
  });

  test('tries the report again while the daemon is unavailable', async () => {
    const daemon = await standIn();
    daemon.next({ status: 503 }, { status: 503 });
    const env = { TOCSIN_URL: daemon.url, TOCSIN_PING_KEY: 'k' };
    expect((await tocsin(scratchFolder(), ['run', 'backup', '--', 'true'], { env })).stderr).toBe('');
    expect(daemon.requests.map(({ path }) => path)).toEqual([
      '/ping/k/backup/start',
      '/ping/k/backup/0',
      '/ping/k/backup/0',
    ]);
  });

  test('passes a signal on to the job and reports it', async () => {
    const t = await start();
    const args = [executable, 'run', 'backup', ...shell('echo started; exec sleep 60')];
    const running = execa(process.execPath, args, { env: environmentFor(t.home), extendEnv: false, reject: false });
    await once(running.stdout, 'data');
    process.kill(running.pid, 'SIGTERM');
    expect((await running).exitCode).toBe(143);
    expect(await t.groups()).toMatchObject([{ title: 'backup failed with exit code 143' }]);
  });
});

test('tocsin pulses lists, shows, pauses and forgets', async () => {
  const t = await start();
  await t.post('/ping/k/backup/2', 'first\nlast \x1b]0;title\x07line\n');
  const run = async (...args) => (await tocsin(t.home, ['pulses', ...args])).stdout;
  expect(await run()).toMatch(/\ndown +backup +cron +every 1d .* ·+×$/);
  expect(await run('show', 'backup')).toMatch(/^backup failed with exit code 2\n.*fail +2 +- +last line\n/s);
  expect(JSON.parse(await run('pause', 'backup', '--json')).status).toBe('paused');
  expect(await run('forget', 'backup')).toBe('Forgot backup.');
  expect(await t.call('pulses.list')).toMatchObject([{ status: 'new' }]);
});
