import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { notify, people, send, start, wait } from '../engine/escalation/team.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { openConsole } from '../support/terminal.ts';
import { scripts, standIn } from '../support/tocsin.ts';

function write(folder, name, document) {
  writeFileSync(join(folder, name), stringify(document));
  return join(folder, name);
}

test('why, doctor, insights as CSV, and replay as a gate and in the console', async () => {
  const t = await start([notify('ada')]);
  const run = (...args) => tocsin(t.home, args);
  await t.advance('1m');
  await t.fire('=SUM(A1)');
  await t.expectPages('ada sms #1');
  await t.apply({ integrations: [{ name: 'bare', type: 'webhook' }] });
  const file = write(t.home, 'quiet.yaml', { chains: [{ name: 'main', steps: [] }] });
  const [why, doctor, csv, gate] = await Promise.all([
    run('why', '1', '--user', 'ben'),
    run('doctor'),
    run('insights', '--csv', 'noisiest'),
    run('replay', '-f', file, '--fail-on-loss'),
  ]);
  expect(why.stdout).toContain('It has not paged ben: no step of chain main came to them.');
  expect(doctor).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('✗ serious  Integration bare has no chain'),
  });
  expect(csv.stdout).toBe("integration,name,groups,pages,night_pages,flaps,ignored\nscripts,'=SUM(A1),1,1,0,0,1");
  expect(gate).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('✗ 1 alert paged someone, and would reach nobody'),
  });

  await expect(t.call('insights.show', { since: 'yesterday' })).rejects.toThrow('such as 12h or 30d, or a time');

  const screen = await openConsole(t.client, { view: 'insights' });
  await screen.sees('The log goes back only 1m');
  await screen.press('w');
  await screen.sees(/The last 90d.*1 group, 1 page/);
  await screen.press(':replay', 'enter');
  await screen.sees('Press Enter');
  await screen.press('enter');
  await screen.sees('Config file');
  await screen.press('enter', 'enter');
  await expect.poll(() => screen.text(), { timeout: 30_000 }).toContain('The same pages as were sent');
  await screen.sees(/Replayed 1 payload since (\w+ )?\d\d:\d\d\. /);
});

test('test runs with no daemon, sends nothing, and shows a failure as a diff of timelines', async () => {
  const [folder, peer] = [scratchFolder(), await standIn()];
  const twilio = { type: 'twilio', url: peer.url, account_sid: 'ACtest', auth_token: 'token', from: '+15555550199' };
  write(folder, 'team.yaml', {
    users: people,
    destinations: [
      { name: 'phone', ...twilio },
      ...['hook', 'backup'].map((name) => ({ name, type: 'webhook', url: peer.url })),
    ],
    chains: [
      {
        name: 'main',
        steps: [notify('ada'), wait('10m'), notify('ben'), send('hook', { fallback: { to: 'backup' } })],
      },
    ],
    integrations: [{ ...scripts, chain: 'main' }],
  });
  const given = { at: '2026-01-05 03:00:00Z', integration: 'scripts', payload: { title: 'Disk full' } };
  const ada = { user: 'ada', channel: 'sms' };
  const tests = [
    {
      name: 'falls back',
      ...given,
      failing: ['hook'],
      expect: [ada, { user: 'ben', not_before: '10m', by: '10m' }, { destination: 'backup', by: '10m' }],
    },
    { name: 'an ack stops it', ...given, later: [{ after: '2m', ack: 'ada' }], for: '1h', expect: [ada] },
    { name: 'ben is quick', ...given, for: '10m', expect: [ada, { user: 'ben', by: '5m' }] },
  ];
  const misspelt = [{ ...tests[0], expect: [{ user: 'bne' }] }];
  const [ran, refused] = await Promise.all(
    [tests, misspelt].map((each, index) =>
      tocsin(folder, ['test', write(folder, `${index}.yaml`, { config: 'team.yaml', tests: each })]),
    ),
  );
  expect(
    ran.stdout
      .split('\n')
      .slice(0, 8)
      .map((line) => line.trim().replace(/ +/g, ' ')),
  ).toEqual([
    '✓ falls back',
    '✓ an ack stops it',
    '✗ ben is quick',
    '(- expected, + sent instead)',
    'at 0s ada by sms',
    '- by 5m ben',
    expect.stringMatching(/^\+ at 10m/),
    expect.stringMatching(/^\+ at 10m/),
  ]);
  expect([ran.exitCode, peer.requests]).toEqual([1, []]);
  expect(refused).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/1\.yaml:3: tests\[0\]: There is no user "bne"/),
  });
});
