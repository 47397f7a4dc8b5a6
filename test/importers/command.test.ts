import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { progressBar } from '../../src/cli/text/imports.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFile } from '../support/scratch.ts';
import { PAGERDUTY_TOKEN, pagerDutyApi } from '../support/services/pagerduty-api.ts';
import { startTocsin } from '../support/tocsin.ts';
import { onCall } from './importing.ts';
import { documentedOnCall } from './oncall-account.ts';
import { layer, person, ref } from './pagerduty-account.ts';
import { day, xlsx } from './rota-sheets.ts';

test('--write gives a private file that `apply` takes, and changes nothing itself', async () => {
  const t = await startTocsin({});
  const rows = [['Week', 'Primary'], ...[0, 1, 2, 3].map((n) => [day(7 * n), n % 2 ? 'Ben' : 'Ada'])];
  const [sheet, file] = [scratchFile('rota.xlsx', xlsx({ Rota: { rows } })), join(t.home, 'rota.yaml')];
  const run = await tocsin(t.home, ['import', 'rota', sheet, '--timezone', 'UTC', '--handoff', '9am', '--write', file]);
  expect(run.stdout + run.stderr).toContain('primary: identical for 28 days');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readFileSync(file, 'utf8')).toContain('start: 2026-01-05T09:00');
  expect(await t.call('schedules.list')).toEqual([]);
  expect((await tocsin(t.home, ['apply', '-f', file])).exitCode).toBe(0);
  expect(await onCall(t, 'primary', `${day(7)}T09:00`)).toEqual(['ben']);
}, 60_000);

test('a difference is shown with the offer to take the shifts as they are', async () => {
  const t = await startTocsin({});
  const entries = [{ start: '2020-01-01T00:00:00Z', end: '2199-01-01T00:00:00Z', user: ref('B') }];
  const schedule = {
    id: 'S',
    name: 'Main\x1b[2J',
    time_zone: 'UTC',
    schedule_layers: [layer(['A'], '2020-01-01T00:00:00Z', 24)],
    final_schedule: { rendered_schedule_entries: entries },
  };
  const routes = { '/users': [person('A'), person('B')], '/schedules': [schedule], '/schedules/S': schedule };
  const { url } = await pagerDutyApi(routes, { throttles: false });
  const { stdout, stderr } = await tocsin(t.home, ['import', 'pagerduty', '--url', url], { env: { PAGERDUTY_TOKEN } });
  expect(stdout + stderr).toMatch(
    /Main: DIFFERS first at .*: PagerDuty has b, tocsin has a\n.*--sync --as-is.*Applied 3/s,
  );
}, 60_000);

test("import oncall takes a token on stdin, keeps the senders' keys, adds history, and then has nothing to do", async () => {
  const [t, { server }] = [await startTocsin({}), await documentedOnCall({ throttledFor: 0 })];
  const run = (...flags) =>
    tocsin(t.home, ['import', 'oncall', '--url', server.url, '--token-file', '-', '--history', ...flags], {
      input: 'secret\n',
    });
  const { stdout, stderr } = await run();
  const path = '/integrations/v1/alertmanager/mReAoNwDm0eMwKo1mTeTwYo/';
  expect(stdout + stderr).toContain(`Prometheus: https://oncall.example.com${path} -> ${t.url}${path}`);
  expect(stdout).toMatch(/Applied \d+ changes and 2 resolved groups\.$/);
  expect((await t.groups('resolved')).map(({ id }) => id)).toEqual(['IA', 'IB']);
  expect((await run('--json')).json).toMatchObject({ imported: [], conflicts: [], history: { added: 0 } });
}, 60_000);

test('the progress bar is drawn only on a terminal, and within its width', () => {
  const drawn = [];
  for (const isTTY of [false, true]) {
    progressBar({ isTTY, columns: 31, write: (text) => drawn.push(text) }).progress('users', 1, 4);
  }
  expect(drawn).toEqual(['\r\x1b[Kusers [#####...............] 1']);
});

test('--write - prints the config for a pipe, and keeps the report apart', async () => {
  const t = await startTocsin({});
  const run = (...flags) =>
    tocsin(t.home, ['import', 'rota', '-', '--timezone', 'UTC', '--write', '-', ...flags], {
      input: `${day(0)},ada\n${day(7)},ben\n`,
    });
  const { stdout, stderr } = await run();
  expect(stderr).toContain('rota: identical for 14 days');
  expect(await t.call('schedules.list')).toEqual([]);
  expect((await tocsin(t.home, ['apply', '-f', '-'], { input: stdout })).exitCode).toBe(0);
  expect(await onCall(t, 'rota', `${day(7)}T09:00`)).toEqual(['ben']);
  expect((await run('--json')).json.error.message).toContain('give --write a file');
}, 60_000);
