import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';
import { NASTY, startActions } from './support.ts';

const callable = (action) => ({ callable: { fix: { name: 'Fix', ...action } } });
const until = (check) => vi.waitFor(check, { timeout: 10_000 });

test('a title with quotes, $(...) and newlines reaches a script as plain text, in a minimal environment', async () => {
  const t = await startActions();
  const script = t.script(
    'a.sh',
    'printf "%s|" "$REC_PARAM_TITLE" "$REC_PARAM_N" "$STAGE" "$VITEST" "$@"; echo; echo done',
  );
  const parameters = { title: '{{ data.title }}', n: '{{ labels.severity }}' };
  await t.define({
    defaults: { env: { STAGE: 'prod' } },
    on: { 'alert.created': { script, parameters, flags: { a: true, b: false }, args: ['$HOME'] } },
  });
  await t.fire('x', { title: NASTY, severity: 'critical' });
  expect(await t.shown(1)).toMatchObject({
    state: 'completed',
    text: `${NASTY}|critical|prod||--a|--b=false|$HOME|\ndone\n`,
  });
  expect(existsSync(join(t.folder, 'pwned'))).toBe(false);
  expect(await t.timeline(1)).toContain('alert.created (run 1) completed: done');
});

test('a script runs only from an allowed path: no neighbour by prefix, and no link out', async () => {
  const t = await startActions();
  const base = scratchFolder();
  for (const name of ['s', 's-other']) {
    mkdirSync(join(base, name));
    writeFileSync(join(base, name, 'x.sh'), 'echo ran');
  }
  const [inside, outside] = [join(base, 's/x.sh'), join(base, 's-other/x.sh')];
  await expect(t.define(callable({ script: inside }))).rejects.toThrow(/owner allows it by adding .*allowed-scripts/);
  t.allow(join(base, 's'));
  await expect(t.define(callable({ script: outside }))).rejects.toThrow('is in no allowed path');
  await expect(t.define(callable({ script: inside, stdout: inside }))).rejects.toThrow('may not write to');
  t.allow(`output ${t.folder}`);
  await t.define(callable({ script: inside, stdout: join(t.folder, 'out') }));
  expect((await t.run('fix')).text).toBe('ran\n');
  expect(readFileSync(join(t.folder, 'out'), 'utf8')).toBe('ran\n');
  rmSync(inside);
  symlinkSync(outside, inside);
  expect(await t.run('fix')).toMatchObject({ state: 'failed', text: '', error: expect.stringContaining('leads to') });
  await expect(t.define(callable({ script: inside }))).rejects.toThrow('leads to');
});

const isAlive = (pid) => {
  try {
    return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
};

test('a timeout ends the whole process group, even what ignores SIGTERM', async () => {
  const t = await startActions();
  await t.define(callable({ timeout: 1, script: t.script('a.sh', '(trap "" TERM; exec sleep 30) & echo $!; wait') }));
  const run = await t.run('fix');
  expect(run).toMatchObject({
    state: 'failed',
    exit_code: -1,
    error: 'timed out after 1s',
    text: expect.stringMatching(/^\d+\n$/),
  });
  await until(() => expect(isAlive(run.text.trim())).toBe(false));
});

test('output is live; a cancel stops the script; one cut off by a stop is not run again', async () => {
  const t = await startActions();
  await t.define(callable({ script: t.script('a.sh', 'echo x >> count; echo working; sleep 30') }));
  for (const run of [1, 2]) {
    await t.client.call('actions.run', { slug: 'fix' });
    await until(async () => expect(await t.shown(run)).toMatchObject({ state: 'running', text: 'working\n' }));
    if (run === 1) await t.call('actions.cancel', { run });
  }
  await t.restart('5m');
  await t.advance('5m');
  expect(await t.call('actions.runs')).toMatchObject([{ state: 'interrupted' }, { state: 'cancelled' }]);
  expect(readFileSync(join(t.folder, 'count'), 'utf8')).toBe('x\nx\n');
});

test('output is bounded, keeps its end, and holds no secret', async () => {
  const t = await startActions();
  await t.call('secrets.set', { name: 'env', values: { API_TOKEN: 'hunter2-hunter2' } });
  const script = t.script(
    'a.sh',
    'printf hunter2; sleep 0.3; echo -hunter2; yes | head -c 2000000; echo "end $REC_PARAM_T"; exit 3',
  );
  await t.define(callable({ script, parameters: { t: '{{ env.API_TOKEN }}' } }));
  const { text, error } = await t.run('fix');
  expect(error).toBe('exit code 3');
  expect(text.length).toBeLessThan(270_000);
  expect([text.slice(0, 4), text.slice(-8)]).toEqual(['***\n', 'end ***\n']);
  expect(text).toContain('characters of output left out');
});

const hasGit = process.env.PATH.split(':').some((folder) => existsSync(join(folder, 'git')));

test.runIf(hasGit)('a script from git picks up a new commit, and outlasts its repository', async () => {
  const t = await startActions();
  const url = scratchFolder();
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: url });
  const commit = (text) => {
    writeFileSync(join(url, 'fix.sh'), text);
    git('add', '.');
    git('commit', '-qm', 'change');
  };
  git('init', '-qb', 'main');
  symlinkSync(scratchFile('out.sh', 'echo out'), join(url, 'out.sh'));
  commit('echo one');
  const source = { name: 'Fix', source_type: 'git', git_options: { url, poll_interval_sec: 60 } };
  const file = { callable: { fix: { ...source, script: 'fix.sh' }, out: { ...source, script: 'out.sh' } } };
  await expect(t.define(file)).rejects.toThrow(`"git ${url}"`);
  t.allow(`git ${url}`);
  await t.define(file);
  commit('echo two');
  expect((await t.run('fix')).text).toBe('one\n');
  await t.advance('1m');
  const head = String(git('rev-parse', 'HEAD')).trim();
  expect((await t.call('actions.list'))[0].commit).toBe(head);
  expect(await t.run('fix')).toMatchObject({ text: 'two\n', commit: head });
  expect((await t.run('out')).error).toBe('out.sh leads out of its repository');
  rmSync(join(url, '.git'), { recursive: true });
  await t.restart('1m');
  expect((await t.run('fix')).text).toMatch(/the last fetch failed.*\ntwo\n$/);
});
