import { expect, test } from 'vitest';
import { notify, start, wait } from '../engine/escalation/team.ts';
import { tocsin } from '../support/executable.ts';

const lines = ({ stdout }) => stdout.split('\n').map((line) => line.trim().replace(/ {2,}/g, '|'));

test('page, escalate, chains, deliveries and notify test', async () => {
  const t = await start([notify('ada'), wait('5m'), { notify: { round_robin: ['ben', 'cho'] } }]);
  const run = (command) => tocsin(t.home, command.split(' '));
  // What follows depends on whether the calls have gone out by the time the command reads the timeline.
  expect(lines(await run('page ben,cho Checkout is down --important')).slice(0, 5)).toEqual([
    'Opened #1.',
    'step 1 pages ben, important',
    'paging ben by call',
    'step 2 pages cho, important',
    'paging cho by call',
  ]);
  await t.expectPages('ben call #1', 'cho call #1');
  expect(await run('page benn help')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('ben"') });

  await run('page chain:main Disk');
  await t.expectPages('ada sms #2');
  expect(lines(await run('chains show main')).at(-1)).toBe('3|page one in turn of ben, cho');
  expect(lines(await run('chains oncall main')).at(-1)).toBe('is|ada|1|-|-|named');
  expect(lines(await run('chains advance main'))).toEqual(['Passed over ben at step 3; cho is next.']);
  expect(lines(await run('chains forecast 2')).at(-1)).toMatch(/\|cho\|cho by sms$/);
  expect(lines(await run('escalate 2'))).toContain('step 3 pages in turn: cho');
  await t.expectPages('cho sms #2');
  expect((await run('escalate 2 --to platform --json')).json).toEqual([{ number: 2, paged: ['ada', 'ben', 'cho'] }]);
  await t.expectPages('ada sms #2', 'ben sms #2', 'cho sms #2');

  expect((await run('deliveries --user ben --group 2 --json')).json).toMatchObject([{ status: 'delivered' }]);
  t.hook.next({ status: 404 });
  const trial = await run('notify test --destination hook');
  expect([trial.exitCode, lines(trial).at(-1)]).toEqual([1, '-|hook|failed|HTTP 404']);
});

test("chains oncall gives times on the schedule's clock", async () => {
  const layers = [{ rotate: ['ada', 'ben'], every: '1d', start: '2026-01-05T09:00' }];
  const t = await start([{ notify: { schedule: 'primary' } }], {
    schedules: [{ name: 'primary', timezone: 'Asia/Seoul', layers }],
  });
  expect(lines(await tocsin(t.home, ['chains', 'oncall', 'main'])).at(-1)).toMatch(
    /^will be\|ben\|1\|Tue 6 Jan( 2026)? 09:00 Asia\/Seoul\|/,
  );
});
