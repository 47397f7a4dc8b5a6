import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { scripts } from '../support/tocsin.ts';

const PATIENCE = { timeout: 60_000, interval: 200 };

/** The built daemon, which allows scripts from `folder`, and its commands. */
async function running() {
  const [home, folder] = [scratchFolder(), scratchFolder()];
  const d = { home, folder, daemon: await spawnDaemon(home) };
  onTestFinished(() => d.daemon.kill());
  writeFileSync(join(home, 'allowed-scripts'), `${folder}\ngit ${folder}\n`);
  await d.daemon.client.call('config.apply', {
    config: { users: [{ name: 'ada', role: 'editor' }], integrations: [scripts] },
  });
  async function said(...args) {
    const { exitCode, stdout, stderr } = await tocsin(home, args);
    expect(exitCode, `tocsin ${args.join(' ')}: ${stderr}`).toBe(0);
    return stdout;
  }
  return Object.assign(d, {
    said,
    apply: (file) => said('apply', '-f', scratchFile('actions.yml', stringify(file))),
    runs: () => d.daemon.client.call('actions.runs', {}),
    fire: (title) =>
      fetch(`${d.daemon.url}/integrations/v1/formatted_webhook/${scripts.key}/`, {
        method: 'POST',
        body: JSON.stringify({ alert_uid: 'disk', title }),
      }),
    script(name, text) {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    },
  });
}

test('an action from git picks up a new commit by polling', async () => {
  const d = await running();
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: d.folder,
      encoding: 'utf8',
    });
  function commit(text) {
    d.script('fix.sh', text);
    git('add', '.');
    git('commit', '-qm', 'Change the fix');
    return git('rev-parse', 'HEAD').trim();
  }
  git('init', '-qb', 'main');
  commit('echo one');
  const git_options = { url: d.folder, poll_interval_sec: 1 };
  await d.apply({ callable: { fix: { name: 'Fix', source_type: 'git', script: 'fix.sh', git_options } } });
  expect(await d.said('actions', 'run', 'fix')).toBe('one');
  const head = commit('echo two');
  await expect.poll(() => d.daemon.client.call('actions.list', {}), PATIENCE).toMatchObject([{ commit: head }]);
  expect(JSON.parse(await d.said('actions', 'run', 'fix', '--json'))).toMatchObject({
    commit: head,
    output: [{ text: 'two\n' }],
  });
});

test('a script that kill -9 cut off is marked interrupted and not run again; one that was waiting runs once', async () => {
  const d = await running();
  // The scripts outlive the daemon, and end with the test's folder.
  const script = d.script('fix.sh', 'echo "$REC_PARAM_N" >> log; echo working; while [ -e hold ]; do sleep 0.1; done');
  const hold = d.script('hold', '');
  await d.apply({
    callable: { fix: { name: 'Fix', script, timeout: 120, parameter_definitions: [{ name: 'n', type: 'number' }] } },
  });
  await d.fire('Disk full');
  for (const n of [1, 2, 3, 4, 5])
    await d.daemon.client.call('actions.run', { slug: 'fix', group: 1, parameters: { n } });
  for (const run of [1, 2, 3, 4]) {
    await expect
      .poll(() => d.daemon.client.call('actions.show', { run }), PATIENCE)
      .toMatchObject({ output: [{ text: 'working\n' }] });
  }
  await d.daemon.kill('SIGKILL');
  rmSync(hold);
  d.daemon = await spawnDaemon(d.home);

  const states = async () => (await d.runs()).map(({ state }) => state);
  await expect.poll(states, PATIENCE).toEqual(['completed', ...Array(4).fill('interrupted')]);
  expect(readFileSync(join(d.folder, 'log'), 'utf8').trim().split('\n').sort()).toEqual(['1', '2', '3', '4', '5']);
  expect(await tocsin(d.home, ['actions', 'show', '1'])).toMatchObject({
    stdout: 'working',
    stderr: expect.stringContaining('not run again'),
  });
  expect(await d.said('groups', 'show', '1')).toContain('Fix (run 1) interrupted');
});

test('the commands, from an alert through an approved action to a postmortem', async () => {
  const d = await running();
  const { said } = d;
  const script = d.script(
    'fix.sh',
    'printf "%s on %s" "$REC_PARAM_MODE" "$REC_PARAM_ABOUT"; [ "$REC_PARAM_MODE" = soft ]',
  );
  const fix = {
    name: 'Fix',
    trigger: 'incident.action_triggered',
    script,
    parameters: { about: '{{ summary }}' },
    parameter_definitions: [{ name: 'mode', type: 'list', options: ['soft', 'hard'], required: true }],
  };
  await d.apply({ callable: { fix, guarded: { ...fix, authorization: { requires_approval: true } } } });
  await d.fire('Disk full');
  const summary = `it's "full" $(touch ran) \`touch ran\`\ntouch ran`;
  expect(await said('incidents', 'declare', '-s', 'P1', '-g', '1', '--summary', summary, '--page', 'ada')).toMatch(
    /INC-1 P1 investigating: Disk full.*ada \(paged, #2\)/s,
  );
  expect(await said('actions', 'list')).toMatch(/fix +Fix +incident +script +mode=soft\|hard/);
  expect(await said('actions', 'run', 'fix', 'mode=soft', '-i', 'INC-1')).toBe(`soft on ${summary}`);
  expect(existsSync(join(d.folder, 'ran'))).toBe(false);
  expect(await tocsin(d.home, ['actions', 'run', 'fix', 'mode=hard', '-i', '1'])).toMatchObject({
    exitCode: 1,
    stderr: 'Fix (run 2) failed: exit code 1',
  });
  expect(await tocsin(d.home, ['actions', 'run', 'fix', '-i', '1'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('mode: is required (choose from: soft, hard)'),
  });

  expect(await tocsin(d.home, ['actions', 'run', 'guarded', 'mode=soft', '-i', '1'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('`tocsin actions approve 3`'),
  });
  expect((await tocsin(d.home, ['actions', 'approve', '3'], { env: { TOCSIN_USER: 'ada' } })).exitCode).toBe(0);
  expect(await said('actions', 'show', '3', '--follow')).toBe(`soft on ${summary}`);

  await said('incidents', 'update', '1', '--status', 'identified', '-m', 'A log grew');
  await said('incidents', 'note', '1', 'A fix is on its way', '--external');
  const outside = await said('incidents', 'show', '1', '--external');
  expect([outside.includes('on its way'), outside.includes('A log grew')]).toEqual([true, false]);
  await said('incidents', 'resolve', '1', '--groups');
  expect(JSON.parse(await said('groups', 'list', '--json'))).toEqual([]);
  expect(await said('incidents', 'postmortem', '1')).toMatch(
    /^# INC-1: Disk full.*ada approved Fix \(run 3\).*A log grew.*## Follow-up/s,
  );
});
