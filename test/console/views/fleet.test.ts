import { expect, test } from 'vitest';
import { textOf } from '../../../src/console/text/line.ts';
import { chartLines } from '../../../src/console/views/fleet/chart.ts';
import { iso, MINUTE } from '../../../src/contract/duration.ts';
import { failure, KEY, run, startFleet, worker } from '../../engine/fleet/sdk.ts';
import { startTocsin } from '../../support/tocsin.ts';
import { viewing } from './rota.ts';

test('an empty fleet says what to apply, then what to send, then shows it', async () => {
  const t = await startTocsin();
  const screen = await viewing(t, 'fleet');
  await screen.sees('- { name: jobs, type: tracestax }');
  await t.apply({ integrations: [{ name: 'jobs', type: 'tracestax', key: KEY }] });
  await screen.sees('To try jobs, paste this');
  await screen.press('y');
  await screen.until('the copy', () => screen.heard.clipboard?.includes(`${t.url}/v1/heartbeat`));
  await t.post('/v1/heartbeat', { worker: worker() }, { authorization: `Bearer ${KEY}` });
  await screen.press('1', '4');
  await screen.sees('Workers 1');
});

test('a queue that stalls shows it live and leads to its alert; a job shows its band, errors and runs', async () => {
  const { t, beat, snapshot, ingest, every } = await startFleet();
  const past = Array.from({ length: 95 }, (_, at) => run({ timestamp: iso(t.clock.now() - (95 - at) * MINUTE) }));
  const error = { type: 'SMTPError', message: 'refused \x1b]0;owned\x07', stack_trace: 'at send\nat main' };
  await ingest([...past, failure({ error })]);
  await snapshot({ depth: 40 });
  const screen = await viewing(t, 'fleet');
  await screen.selects(/ok +email +40/);
  await every('1m', '12m', (turn) => Promise.all([beat('host:1'), snapshot({ depth: 40 + turn })]));
  await screen.selects(/stalled +email +5\d/);
  await screen.sees('Queues 1  1 in trouble');
  await screen.sees('1× SMTPError in send');
  await screen.press('a');
  await screen.selects('Queue email stalled');

  await screen.press('4', 'tab');
  await screen.selects(/send +email/);
  await screen.sees(/median duration \d+ms +░ usual/);
  await screen.sees(/░{10}/);
  await screen.press('m', 'w');
  await screen.sees(/failure rate/);
  await screen.sees('last 1d');
  await screen.press('enter');
  await screen.sees(/^ runs +\d+ in 30m/m);
  await screen.press('G');
  await screen.sees('Latest runs');
  await screen.press('ctrl+u');
  await screen.sees('│ at main');
  expect(screen.heard.title).not.toContain('owned');

  await screen.press('esc', 'shift+tab', 'X', 'y');
  await screen.sees('Forgot queue email');
  expect(await t.call('jobs.list')).toEqual([]);
});

test('workers can be narrowed to those online, and one asked for a thread dump', async () => {
  const { t, beat, send } = await startFleet();
  await beat('gone:7', { shutdown: true });
  await beat('host:1');
  const screen = await viewing(t, 'fleet');
  await screen.sees('Workers 2');
  await screen.press('h');
  await screen.selects(/online +host:1 +host +1 +email +4/);
  await screen.sees(/stopped +gone:7/);
  await screen.press('o');
  await screen.lacks('gone:7');
  await screen.press('d');
  await screen.sees('will be asked for a dump');
  expect((await beat('host:1')).commands).toMatchObject([{ type: 'thread_dump' }]);
  await send('dump', { worker_key: 'host:1', dump_text: 'Thread 1\n  in recv' });
  await screen.press('enter');
  await screen.sees('in recv');
});

test('a chart keeps a spike that is narrower than a cell', () => {
  const points = Array.from({ length: 2016 }, (_, at) => ({
    ...{ at: iso(at * 5 * MINUTE), expected: 10, low: 5, high: 20 },
    ...{ value: at === 1001 ? 100 : 10, anomalous: at === 1001 },
  }));
  const chart = { metric: 'depth', unit: 'jobs', step_ms: 5 * MINUTE, learning: false, points };
  const rows = chartLines(chart, 50, 10, 0).map(textOf);
  expect(rows).toHaveLength(10);
  expect(rows[1]).toMatch(/^ +100 ┤ +╭╮ +$/);
});
