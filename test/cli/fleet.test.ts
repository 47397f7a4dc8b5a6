import { expect, test } from 'vitest';
import { iso, MINUTE } from '../../src/contract/duration.ts';
import { failure, run, startFleet } from '../engine/fleet/sdk.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';

test('workers, queues and jobs print what the fleet knows, as plain text', async () => {
  const { t, beat, ingest, snapshot } = await startFleet({ min_workers: { email: 1 } });
  const earlier = (minutes) => run({ timestamp: iso(t.clock.now() - minutes * MINUTE) });
  await beat('host:1');
  await snapshot({ depth: 42 });
  await ingest([
    earlier(10),
    earlier(5),
    failure({ error: { type: 'Bad\x1b[31m', message: 'no', stack_trace: 'at send' } }),
  ]);
  const print = async (...args) => (await tocsin(t.home, args)).stdout;
  expect(JSON.parse(await print('workers', 'list', '--json'))).toMatchObject([{ key: 'host:1', status: 'online' }]);
  expect(await print('queues')).toMatch(/^email +ok +1 \(min 1\) +42 .*█$/m);
  const job = await print('jobs', 'show', 'send');
  expect(job).toMatch(/^send +email .* 33\.3%/m);
  expect(job).toMatch(/failure rate \(still learning its baseline\)\n +100% ┤/);
  expect(job).toContain('Latest stack trace (Bad):\n  at send');
  expect(await tocsin(t.home, ['queues', 'show', 'emial'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/email/),
  });
});

test('backtest needs no daemon, and lists or plots what would have fired', async () => {
  const start = Date.UTC(2026, 0, 5);
  const rows = Array.from(
    { length: 1000 },
    (_, row) => `${iso(start + row * 5 * MINUTE)},${row === 900 ? 500 : 50 + (row % 7)}`,
  );
  const [home, file] = [scratchFolder(), scratchFile('latency.csv', `timestamp,value\n${rows.join('\n')}`)];
  expect((await tocsin(home, ['backtest', 'series', file, '--json'])).json).toMatchObject([
    { start: '2026-01-08T03:00:00.000Z', end: '2026-01-08T03:30:00.000Z', severity: 'critical', seen: 500 },
  ]);
  const { stdout } = await tocsin(home, ['backtest', 'series', file]);
  expect(stdout).toMatch(/^1 alert in 1000 points over 3d 11h/);
  expect(stdout).toMatch(/500 ┤ +[⡇⢸⣿][\s\S]*└─+▲+─+\n[\s\S]*2026-01-08 03:00 +30m +critical +500/);
  const refused = await tocsin(home, ['backtest', 'series', '-', '--json'], { input: 'nothing here' });
  expect([refused.exitCode, refused.json.error.code]).toEqual([2, 'invalid']);
});
