import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { canvas } from '../../support/canvas.ts';
import { hang } from '../../support/stand-in.ts';
import { standIn } from '../../support/tocsin.ts';
import { startWorkflows } from '../../support/workflows.ts';

const go = ['start'];
const noop = ['noop'];
const say = (message) => ['display', { message }];
const anyone = ['approval', { items: [{ type: 'anyone' }] }];
const minutes = (waitFor, more) => ['wait', { waitFor, unit: 'minutes' }, more];

describe('the message chain', () => {
  test('is read by name, from the root and by distance, as the code and the manual of SuperPlane spell it', async () => {
    const t = await startWorkflows();
    const reads =
      '$["go"].data.n, $["go"].n, $.n, root().n, previous().data.n, previous(2).type, previous(3), $["aside"]';
    await t.publish(
      { go, pass: noop, aside: noop, end: say(`{{ [${reads}, run().id, app().name] }} {{ root().data }}`) },
      ['go > aside', 'go > pass > end'],
    );
    const { note } = await t.item(await t.start({ n: 5 }), 'end');
    expect(note).toBe('[5,5,5,5,5,"manual.run",null,null,1,"flow"] {"n":5}');
  });

  test('a filter stops quietly, and an error fails its branch alone and fires onError once', async () => {
    const t = await startWorkflows();
    const nodes = {
      go,
      shut: ['filter', { expression: 'false' }],
      never: noop,
      bad: ['if', { expression: '1' }],
      good: noop,
      oops: ['onError'],
      tell: say('{{ root().data.node.name }}: {{ root().data.error.message }}'),
      worse: say('{{ nil.x }}'),
    };
    await t.publish(nodes, ['go > shut > never', 'go > bad', 'go > good', 'oops > tell > worse']);
    await t.start();
    expect(await t.path(1)).toEqual(['shut passed', 'bad failed', 'good default']);
    expect((await t.runs()).map(({ state }) => state)).toEqual(['failed', 'failed']);
    expect((await t.item(2, 'tell')).note).toBe('bad: the condition gave 1, not true or false');
  });

  test('forEach gives each item its own chain, up to its limit', async () => {
    const t = await startWorkflows();
    const each = ['forEach', { arrayExpression: '1..root().data.n' }];
    await t.publish({ go, each, pause: minutes(1), end: say('{{ $["each"].data.item }}') }, [
      'go > each:item > pause > end',
    ]);
    await t.start({ n: 60 });
    await t.advance('1h');
    const ends = (await t.run(1)).items.filter(({ name }) => name === 'end');
    expect(ends.map(({ note }) => Number(note))).toEqual(Array.from({ length: 60 }, (_, at) => at + 1));
    expect((await t.item(await t.start({ n: 101 }), 'each')).error).toContain('the limit is 100');
  });

  test('memory lasts from run to run', async () => {
    const t = await startWorkflows();
    const where = { namespace: 'n', matchList: [{ name: 'id', value: '{{ root().data.id }}' }] };
    const valueList = [{ name: 'seen', value: 'twice' }];
    await t.publish(
      {
        go,
        update: ['updateMemory', { ...where, valueList }],
        add: ['addMemory', { namespace: 'n', valueList: where.matchList }],
        show: say('{{ memory.findFirst("n", {id: root().data.id}).seen }}'),
        drop: ['deleteMemory', where],
      },
      ['go > update:notFound > add', 'update:found > show > drop'],
    );
    for (const id of [1, 2, 1, 1]) await t.start({ id });
    expect(await t.path(3)).toEqual(['update found', 'show default', 'drop deleted']);
    expect((await t.item(3, 'show')).note).toBe('twice');
    expect(await t.path(4)).toEqual(['update notFound', 'add default']);
  });
});

describe('merge', () => {
  test('both channels of one if, and B: succeeds once each has arrived, and both are readable', async () => {
    const t = await startWorkflows();
    await t.publish(
      {
        go,
        if: ['if', { expression: 'true' }],
        B: minutes(1),
        all: ['merge'],
        end: say('{{ $["if"].type }} {{ $["B"].type }}'),
      },
      ['go > if:true > all', 'if:false > all', 'go > B > all:success > end'],
    );
    await t.start();
    expect(await t.item(1, 'all')).toMatchObject({ state: 'waiting', note: 'waits for B' });
    await t.advance('1m');
    expect((await t.item(1, 'end')).note).toBe('if.executed wait.finished');
  });

  test('a stop expression that throws fails once; a node that has not emitted is nil; a timeout drops the late', async () => {
    const t = await startWorkflows();
    const all = ['merge', { stopIfExpression: '$["B"] == nil && root().data.x.stop', executionTimeout: { value: 2 } }];
    await t.publish({ go, B: minutes(5, { concurrency: { max: 9 } }), all }, ['go > all', 'go > B > all']);
    for (const parameters of [{}, { x: { stop: true } }, { x: { stop: false } }]) await t.start(parameters);
    await t.advance('10m');
    const paths = await Promise.all([1, 2, 3].map(t.path));
    expect(paths).toEqual(['failed', 'fail', 'timeout'].map((end) => [`all ${end}`, 'B default']));
  });
});

describe('approval', () => {
  test('needs a different person for each item, tells them, and survives a restart', async () => {
    const users = [{ name: 'ada' }, { name: 'ben' }, { name: 'cho' }];
    const t = await startWorkflows({ users, teams: [{ name: 'db', members: ['ada', 'ben'] }] });
    const items = [
      { type: 'group', group: 'db' },
      { type: 'user', user: 'ada' },
    ];
    await t.publish({ go, ask: ['approval', { items }], yes: noop }, ['go > ask:approved > yes']);
    const number = await t.start();
    const told = await t.engine.store.db
      .selectFrom('events')
      .select('subject')
      .where('subject', 'like', 'user:%')
      .execute();
    expect(told.map(({ subject }) => subject).sort()).toEqual(['user:ada', 'user:ben']);
    await expect(t.call('runs.approve', { number }, 'cho')).rejects.toThrow('waits for group db and ada');
    await t.call('runs.approve', { number, comment: 'fine' }, 'ada');
    await expect(t.call('runs.approve', { number }, 'ada')).rejects.toThrow('answered already');
    await t.restart('3d');
    await t.call('runs.approve', { number }, 'ben');
    expect(await t.path(1)).toEqual(['ask approved', 'yes default']);
    const { records } = (await t.item(1, 'ask')).payloads[0].data;
    expect(records).toMatchObject([
      { user: { name: 'ben' } },
      { user: { name: 'ada' }, approval: { comment: 'fine' } },
    ]);
    await expect(t.call('runs.approve', { number }, 'ben')).rejects.toThrow('is over');
  });

  test('two runs reach one approval: the waiting run says which holds the slot', async () => {
    const t = await startWorkflows();
    await t.publish({ go, ask: anyone }, ['go > ask']);
    for (let count = 0; count < 4; count++) await t.start();
    expect((await t.run(2)).at).toMatchObject({ state: 'queued', note: 'run 1 holds the slot' });
    await expect(t.call('runs.approve', { number: 2 })).rejects.toThrow('not waiting at an approval');
    await t.call('runs.cancel', { number: 2 });
    await t.call('runs.reject', { number: 1, reason: 'no' });
    expect((await t.run(4)).at.note).toBe('run 3 holds the slot');
    expect((await t.runs()).map(({ state, asking }) => (asking ? 'asking' : state))).toEqual([
      'passed',
      'cancelled',
      'asking',
      'running',
    ]);
  });
});

describe('waiting', () => {
  test('a run keeps its version, and can be pushed through', async () => {
    const t = await startWorkflows();
    const version = (text) =>
      canvas({ go, pause: minutes(5, { concurrency: { key: '{{ run().id }}' } }), end: say(text) }, [
        'go > pause > end',
      ]);
    await t.call('canvases.save', { document: version('one') });
    await t.start();
    await t.call('canvases.save', { document: version('two'), draft: true });
    await t.start();
    await t.call('canvases.publish', { name: 'flow' });
    await t.start();
    await t.call('runs.push', { number: 3 }, 'ada');
    expect((await t.item(3, 'pause')).payloads[0].data).toMatchObject({
      reason: 'manual_override',
      actor: { display_name: 'ada' },
    });
    await t.restart('1h');
    expect(await Promise.all([1, 2, 3].map(async (run) => (await t.item(run, 'end')).note))).toEqual([
      'one',
      'one',
      'two',
    ]);
    expect(await t.call('canvases.publish', { name: 'flow', version: 1 })).toMatchObject({ live: 1, draft: null });
  });

  test('a time gate skips excluded days, and stays shut if its opening passed while no daemon ran', async () => {
    const t = await startWorkflows({}, { at: '2026-03-27T16:01:00Z' });
    const gate = {
      days: ['monday', 'tuesday', 'friday'],
      timeRange: '09:00 - 17:00',
      timezone: 'Europe/Berlin',
      excludeDates: ['03/30'],
    };
    await t.publish({ go, gate: ['timeGate', gate] }, ['go > gate']);
    expect((await t.run(await t.start())).at.until).toBe('2026-03-31T07:00:00.000Z');
    await t.restart('5d');
    expect((await t.run(1)).at.until).toBe('2026-04-03T07:00:00.000Z');
    await t.advanceTo('2026-04-03T15:00:59Z');
    expect(await t.path(await t.start())).toEqual(['gate default']);
  });

  test('a run that hangs holds up neither alerts nor other workflows, and is taken up after a restart', async () => {
    const t = await startWorkflows();
    const [stuck, quick] = [await standIn(), await standIn()];
    stuck.next(hang);
    const calling = ({ url }) => [{ go, call: ['http', { url }] }, ['go > call']];
    await t.publish(...calling(stuck));
    await t.publish(...calling(quick), 'other');
    const { id } = await t.call('canvases.get', { name: 'flow' });
    t.hangs = (pool) => pool.includes(id);
    await t.start();
    await expect.poll(() => stuck.requests.length, { timeout: 20_000 }).toBe(1);
    await t.fire('disk');
    expect(await t.path(await t.start({}, 'other'))).toEqual(['call success']);
    t.hangs = () => false;
    // Long enough for its lease to run out, which a daemon on PostgreSQL waits for.
    await t.restart('30s');
    expect(await t.path(1)).toEqual(['call success']);
    expect(new Set(stuck.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
  });

  test('whatever is started, cancelled and pushed, slots go in order, never over the limit, and none is lost', async () => {
    const t = await startWorkflows();
    await t.publish({ go, pause: minutes(1, { concurrency: { max: 2 } }) }, ['go > pause']);
    const moves = fc.array(fc.tuple(fc.constantFrom('start', 'start', 'cancel', 'push', 'time'), fc.nat(5)), {
      maxLength: 14,
      size: 'max',
    });
    const open = async () => (await t.call('runs.list', { state: 'running' })).reverse();
    const property = fc.asyncProperty(moves, async (all) => {
      for (const [move, which] of all) {
        const run = (await open())[which];
        if (move === 'start') await t.start();
        else if (move === 'time') await t.advance('40s');
        else if (run && (move === 'cancel' || run.at.pushable)) await t.call(`runs.${move}`, { number: run.number });
        const states = (await open()).map(({ at }) => at.state);
        expect(states).toEqual(states.map((_, at) => (at < 2 ? 'waiting' : 'queued')));
      }
      await t.advance('15m');
      expect(await t.engine.store.db.selectFrom('run_queues').selectAll().execute()).toEqual([]);
    });
    await fc.assert(property, { seed: 7, numRuns: 10 });
  });

  test('old runs go with retention, and one under way stays', async () => {
    const t = await startWorkflows({ settings: { retention: '1d' } });
    await t.publish({ go, ask: anyone }, ['go > ask']);
    await t.call('runs.approve', { number: await t.start() });
    await t.start();
    await t.advance('2d');
    expect((await t.runs()).map(({ number }) => number)).toEqual([2]);
    await expect(t.call('canvases.delete', { name: 'flow' })).rejects.toThrow('Run 2 of flow is under way');
  });
});

describe("tocsin's own triggers and nodes", () => {
  test('an alert that passes the filters is noted, handed to whoever is on call, and acknowledged by the run', async () => {
    const schedules = [
      { name: 'primary', layers: [{ name: 'all', rotate: ['ben'], start: '2026-01-01T00:00', every: '1w' }] },
    ];
    const t = await startWorkflows({ schedules });
    await t.publish(
      {
        alert: ['tocsin.onAlert', { severity: 'critical', service: ['shop'], source: 'scripts' }],
        who: ['tocsin.onCall', { schedule: 'primary' }],
        note: ['tocsin.note', { text: 'for {{ previous().data.users[0] }}' }],
        ack: ['tocsin.acknowledge'],
        page: ['tocsin.page', { users: ['{{ $["who"].data.users[0] }}'] }],
        hush: ['tocsin.silence', { group: '{{ previous().data.number }}', for: '1h' }],
      },
      ['alert > who:found > note > ack > page > hush'],
    );
    await t.fire('a', { severity: 'warning', labels: { service: 'shop' } });
    await t.fire('b', { severity: 'critical', labels: { service: 'mail' } });
    await t.fire('c', { severity: 'critical', labels: { service: 'shop' } });
    expect(await t.runs()).toMatchObject([{ state: 'passed', group: 3, title: '#3 c' }]);
    expect(await t.timeline(3)).toEqual(
      expect.arrayContaining([
        'run 1 of flow started',
        'note by workflow flow (run 1): for ben',
        'acknowledged by workflow flow (run 1)',
      ]),
    );
    await t.expectPages('ben console #4');
    expect((await t.group(4)).state).toBe('silenced');
  });

  test('a workflow that keeps triggering itself is paused and reported, until it is resumed', async () => {
    const t = await startWorkflows();
    await t.publish({ alert: ['tocsin.onAlert', { events: ['note'] }], echo: ['tocsin.note', { text: 'again' }] }, [
      'alert > echo',
    ]);
    await t.fire('disk');
    await t.call('groups.note', { numbers: [1], text: 'hello' });
    expect(await t.runs()).toHaveLength(5);
    expect((await t.call('canvases.list'))[0].paused).toContain('triggered itself 5 times');
    expect(await t.group(2)).toMatchObject({
      state: 'firing',
      title: 'Stopped workflow flow, which keeps triggering itself',
    });
    await t.call('canvases.resume', { name: 'flow' });
    expect((await t.group(2)).state).toBe('resolved');
    await t.pages();
  });

  test('so is one that calls its own webhook', async () => {
    const t = await startWorkflows();
    const hook = ['webhook', { authentication: 'none' }];
    await t.publish({ hook });
    const [{ url }] = await t.call('canvases.webhooks', { name: 'flow' });
    await t.publish({ hook, again: ['http', { url, json: {} }] }, ['hook > again']);
    await t.post(new URL(url).pathname, {});
    expect(await t.runs()).toHaveLength(5);
    expect((await t.group(1)).labels.alertname).toBe('AutomationLoop');
    await t.pages();
  });
});
