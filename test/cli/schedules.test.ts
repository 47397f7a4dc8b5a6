import { expect, test } from 'vitest';
import { primary, start } from '../scenarios/schedule-team.ts';
import { tocsin } from '../support/executable.ts';

const lines = ({ stdout }) => stdout.split('\n').map((line) => line.replace(/ 2026/g, '').replace(/ {2,}/g, '|'));

test('oncall, override and swap change who is on call', async () => {
  const t = await start();
  const run = (command, user = 'owner') => tocsin(t.home, command.split(' '), { env: { TOCSIN_USER: user } });
  expect((await run('oncall primary --at 2026-01-06T10:00:00Z --json')).json).toMatchObject([
    { schedule: 'primary', users: ['cho'], until: '2026-01-06T16:00:00.000Z' },
  ]);
  expect(lines(await run('override add primary --to 13:00', 'rae'))).toEqual([
    'Override 1: rae on primary, Mon 5 Jan 11:00 to Mon 5 Jan 13:00 (Europe/Berlin), in place of ben.',
  ]);
  await run('swap request primary', 'ben');
  await run('swap take 1', 'cho');
  expect(lines(await run('schedules show primary --to 18:00')).slice(1)).toEqual([
    'FROM|TO|LENGTH|ON CALL|THROUGH',
    'Mon 5 Jan 11:00|Mon 5 Jan 13:00|2h|rae|override 1 of primary',
    'Mon 5 Jan 13:00|Mon 5 Jan 17:00|4h|cho|layer 2 of primary, then swap 1 with ben',
    'Mon 5 Jan 17:00|Mon 5 Jan 18:00|1h|ada|layer 1 of primary',
  ]);
  expect(await run('oncall --at soon')).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('not a time') });
  await t.pages();
});

test('an exported name cannot become a formula', async () => {
  const t = await start();
  const name = '=SUM(1,2)';
  await t.apply({ users: [{ name }], schedules: [{ ...primary, layers: [{ rotate: [name] }] }] });
  const { stdout } = await tocsin(t.home, ['schedules', 'export', 'primary', '--for', '1h']);
  expect(stdout).toBe(`start,end,person\r\n2026-01-05T11:00:00+01:00,2026-01-05T12:00:00+01:00,"'${name}"`);
});
