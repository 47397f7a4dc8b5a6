import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { iso, MINUTE } from '../../../src/contract/duration.ts';
import { markOf, Seen } from '../../../src/engine/fleet/seen.ts';
import { readEvent } from '../../../src/inbound/tracestax-events.ts';
import { failure, run, startFleet, worker } from './sdk.ts';

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('the protocol', () => {
  test('takes all three documented types in one batch', async () => {
    const { t, ingest, stamp } = await startFleet();
    const queues = [{ name: 'email', depth: 142, active: 10, failed: 3, throughput_per_min: 47.2 }];
    const reply = await ingest([
      run(),
      { type: 'heartbeat', framework: 'dramatiq', worker: worker(), timestamp: stamp() },
      { type: 'snapshot', framework: 'dramatiq', worker_key: 'host:1', queues, timestamp: stamp() },
    ]);
    expect(reply).toEqual({ ok: true, accepted: 3, duplicates: 0, rejected: [] });
    expect(await t.call('workers.list')).toMatchObject([{ ...worker(), status: 'online', interval_ms: 30_000 }]);
    expect(await t.call('queues.list')).toMatchObject([
      { name: 'email', depth: 142, active: 10, failed: 3, workers: 1 },
    ]);
    expect(await t.call('jobs.list')).toMatchObject([{ name: 'send', queue: 'email', runs: 1 }]);
  });

  test("takes Go's and Sidekiq's bare events and flat snapshots, and no latency for throughput", async () => {
    const { t, send } = await startFleet();
    await send(
      'ingest',
      run({ ms: 12.5, worker: worker('host:1', { concurrency: null, queues: [] }), trace_context: {} }),
    );
    await send('snapshot', { queue_name: 'low', depth: 9, active_count: 2, failed_count: 1, throughput_per_min: 840 });
    expect(await t.call('workers.list')).toMatchObject([{ concurrency: null, queues: ['email'], interval_ms: null }]);
    expect(await t.call('queues.show', { name: 'low' })).toMatchObject({
      depth: 9,
      active: 2,
      failed: 1,
      throughput_per_min: 0,
    });
  });

  test('a batch of 100 with one malformed keeps 99 and names the one', async () => {
    const { t, ingest, job } = await startFleet();
    const reply = await ingest(many(100, (index) => (index === 41 ? run({ status: 'exploded' }) : run())));
    expect(reply).toMatchObject({
      accepted: 99,
      rejected: [{ index: 41, error: expect.stringMatching(/^status must be/) }],
    });
    expect((await job()).runs).toBe(99);
    expect((await t.call('integrations.list'))[0].last_error.text).toMatch(/event 41: status/);
  });

  test('an over-long stack trace is trimmed at its middle', async () => {
    const { ingest, job } = await startFleet();
    await ingest([
      failure({ error: { type: 'Deep', message: 'm'.repeat(90_000), stack_trace: `top${'x'.repeat(400_000)}cause` } }),
    ]);
    const [{ stack_trace, message }] = (await job()).errors;
    expect(stack_trace).toMatch(/^topx+\n… \d+ characters cut …\nx+cause$/);
    expect(stack_trace.length + message.length).toBeLessThan(10_000);
  });

  test('413 is for a batch past 100, and for what cannot be trimmed unless that would hold up good events', async () => {
    const { post, ingest, job } = await startFleet();
    const huge = run({ payload: 'x'.repeat(70_000) });
    expect((await post('ingest', { events: many(101, () => run()) })).status).toBe(413);
    expect((await post('ingest', huge)).status).toBe(413);
    expect((await post('ingest', { events: [huge] })).status).toBe(413);
    expect(await ingest([huge, run()])).toMatchObject({ accepted: 1, rejected: [{ index: 0 }] });
    expect((await job()).runs).toBe(1);
  });

  test('a wrong key is 401, and a body that is no event 400', async () => {
    const { post } = await startFleet();
    expect((await post('ingest', run(), 'ts_live_other')).status).toBe(401);
    for (const body of ['', '{"events": 3}', '{"events": [', { task: {} }])
      expect((await post('ingest', body)).status).toBe(400);
    expect((await post('heartbeat', {})).json.error.message).toMatch(/worker\.key is missing/);
  });

  test('a thread dump is asked for once, where every SDK looks, and then shown', async () => {
    const { t, beat, send } = await startFleet();
    expect(await beat('host:1')).toMatchObject({ pause_ingest: false, commands: [], directives: { commands: [] } });
    await t.call('workers.dump', { key: 'host:1' });
    const { commands, directives } = await beat('host:1');
    expect(commands).toEqual([{ id: expect.any(String), type: 'thread_dump' }]);
    expect(directives.commands).toEqual(commands);
    expect((await beat('host:1')).commands).toEqual([]);
    await send('dump', {
      cmd_id: commands[0].id,
      worker_key: 'host:1',
      dump_text: `Thread-1\x1b[2J${'.'.repeat(900_000)}`,
    });
    const { dump, dump_requested } = await t.call('workers.show', { key: 'host:1' });
    expect([dump.text.slice(0, 10), dump.text.length, dump_requested]).toEqual(['Thread-1..', 900_008, false]);
  });

  test('any JSON is read or named, never thrown at', () => {
    const fields = ['type', 'task', 'worker', 'metrics', 'error', 'status', 'queues', 'children', 'timestamp'];
    const damage = fc.dictionary(fc.constantFrom(...fields), fc.jsonValue({ maxDepth: 2 }));
    const kind = fc.constantFrom('task_event', 'heartbeat', 'snapshot', 'lineage', 'dump');
    const property = fc.property(damage, kind, (changes, implied) => {
      const read = readEvent({ ...run(), type: undefined, ...changes }, implied, true);
      expect('fault' in read ? read.fault : read.type).toBeTruthy();
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });
});

describe('each event counts once', () => {
  test('when a batch is sent again, at the same moment, later, or after a restart', async () => {
    const { t, ingest, job } = await startFleet();
    const batch = many(50, () => run());
    await Promise.all([ingest(batch), ingest(batch)]);
    await t.advance('2m');
    expect(await ingest([...batch, run()])).toMatchObject({ duplicates: 50 });
    await t.restart('1m');
    await ingest(batch);
    expect((await job()).runs).toBe(51);
  });

  test('but further attempts, other queues and ids used again count', async () => {
    const { t, ingest } = await startFleet();
    await ingest([
      failure({ id: '1' }),
      run({ id: '1', attempt: 2 }),
      run({ id: '1', queue: 'low' }),
      run({ id: '1', ms: 7 }),
    ]);
    expect((await t.call('jobs.list')).map(({ runs }) => runs).sort()).toEqual([1, 3]);
  });

  test('a commit that is rolled back has not seen its events', async () => {
    const { t } = await startFleet();
    const add = (fail) =>
      t.engine.change('test', async (change) => {
        const seen = await Seen.open(change);
        const isNew = seen.add(markOf('run'), change.now);
        await seen.save(change);
        if (fail) throw new Error('disk full');
        return isNew;
      });
    await expect(add(true)).rejects.toThrow('disk full');
    expect([await add(false), await add(false)]).toEqual([true, false]);
  });

  test('two daemons on one store know what the other has seen', async () => {
    const { t } = await startFleet();
    const daemons = [{}, {}];
    const add = (daemon, id) =>
      t.engine.change('test', async (change) => {
        const own = Object.create(change, { engine: { value: daemons[daemon] } });
        const seen = await Seen.open(own);
        const isNew = seen.add(markOf(id), change.now);
        await seen.save(own);
        return isNew;
      });
    const answers = [await add(0, 'a'), await add(1, 'a'), await add(1, 'b'), await add(0, 'b'), await add(0, 'c')];
    expect(answers).toEqual([true, false, true, false, true]);
  });

  test("Celery's second word of a failure is no second failure, and a revocation is none at all", async () => {
    const { ingest, job } = await startFleet();
    const celery = { framework: 'celery', id: 'a' };
    const echo = run({ ...celery, status: 'failed', ms: 0 });
    await ingest([failure({ ...celery, status: 'retried' }), echo, failure({ ...celery, attempt: 2 })]);
    await ingest([
      { ...echo, task: { ...echo.task, attempt: 2 } },
      failure({ ...celery, id: 'b', error: { type: 'TaskRevoked' } }),
    ]);
    expect(await job()).toMatchObject({ runs: 2, failures: 2, errors: [{ type: 'SMTPError', count: 2 }] });
  });

  test('a start that arrives after its ending changes nothing', async () => {
    const { ingest, job } = await startFleet();
    await ingest([run({ id: 'a' }), run({ id: 'b', status: 'started' })]);
    await ingest([run({ id: 'a', status: 'started' }), run({ id: 'b' })]);
    const { runs, recent } = await job();
    expect([runs, recent.map(({ id, status }) => `${id} ${status}`)]).toEqual([2, ['b succeeded', 'a succeeded']]);
  });

  test('a late event counts in its own minute, and a late snapshot does not replace a newer one', async () => {
    const { t, ingest, snapshot, job } = await startFleet();
    const timestamp = iso(t.clock.now() - 2 * MINUTE);
    await ingest([run(), run(), run({ timestamp })]);
    await snapshot({ depth: 5 });
    await snapshot({ depth: 900 }, { timestamp });
    expect((await job()).throughput_series.slice(-3)).toEqual([1, 0, 2]);
    const [{ depth, depth_series }] = await t.call('queues.list');
    expect([depth, depth_series.slice(-3)]).toEqual([5, [900, null, 5]]);
  });
});

describe('jobs', () => {
  test('have rates, percentiles, errors by type, and recent runs with their lineage', async () => {
    const { t, ingest, send, job } = await startFleet();
    await ingest(many(97, (index) => run({ ms: 10 * (index + 1) })));
    await t.advance('2m');
    await send('lineage', {
      parent_id: 'signup',
      chain_id: 'onboarding',
      children: [{ id: 'last', task_name: 'send' }],
    });
    await ingest([
      failure({ ms: 980 }),
      failure({ ms: 990, error: { type: 'Timeout', message: 'slow' }, task: { parent_id: 'p', chain_id: 'c' } }),
      failure({ ms: 1000, id: 'last', error: { type: 'SMTPError', message: 'newer' } }),
    ]);
    const shown = await job();
    expect(shown).toMatchObject({ runs: 100, failure_rate: 0.03, rate_per_min: 50 });
    for (const [name, exact] of [
      ['p50', 500],
      ['p95', 950],
      ['p99', 990],
    ]) {
      expect(Math.abs(shown.duration_ms[name] / exact - 1)).toBeLessThan(0.03);
    }
    expect(shown.wait_ms.p50).toBeCloseTo(20, -0.5);
    expect(shown.errors).toMatchObject([
      { type: 'SMTPError', count: 2, message: 'newer', stack_trace: 'at send' },
      { type: 'Timeout', count: 1 },
    ]);
    expect(shown.recent).toHaveLength(20);
    expect(shown.recent.slice(0, 2)).toMatchObject([
      { parent_id: 'signup', chain_id: 'onboarding' },
      { parent_id: 'p', chain_id: 'c' },
    ]);
  });

  test('past 2,000 names are counted together', async () => {
    const { t, ingest, job } = await startFleet();
    await Promise.all(many(21, (batch) => ingest(many(100, (index) => run({ name: `order-${batch}-${index}` })))));
    expect(await t.call('jobs.list')).toHaveLength(2001);
    expect((await job('(other)')).runs).toBe(100);
  });

  test('a name that is unknown or in two queues says what to do', async () => {
    const { ingest, job } = await startFleet();
    await ingest([run(), run({ queue: 'low' })]);
    await expect(job('sned')).rejects.toThrow(/no job "sned".*send/);
    await expect(job()).rejects.toThrow(/name its queue: (email, low|low, email)/);
    expect((await job('send', { queue: 'low' })).runs).toBe(1);
  });
});
