import { describe, expect, test } from 'vitest';
import { firing } from '../../support/alertmanager.ts';
import { startPaging } from '../../support/paging.ts';
import { standIn } from '../../support/tocsin.ts';

test('an ack that comes just after the source resolved changes nothing, and says so', async () => {
  const t = await startPaging({ chain: undefined });
  await t.fire('x');
  await t.recover('x');
  await t.advance('2s');
  const told = { number: 1, state: 'resolved', changed: false, reason: 'already resolved by scripts, 2s ago' };
  expect(await t.act('acknowledge', 1)).toEqual(told);
});

test.each([
  ['acknowledge', 'unacknowledge'],
  ['silence', 'unsilence'],
  ['resolve', 'unresolve'],
])('%s can be taken back, and paging then starts again', async (verb, undo) => {
  const t = await startPaging();
  await t.fire('x');
  await t.act(verb, 1);
  await t.expectPages('ada console #1');
  expect(await t.act(undo, 1)).toMatchObject({ state: 'firing', changed: true });
  expect(await t.call('groups.count')).toEqual({ firing: 1, acknowledged: 0, silenced: 0 });
  await t.expectPages('ada console #1');
});

test.each(['person', 'source'])(
  'a group that the %s resolved and a person reopened takes alerts and a recovery',
  async (who) => {
    const t = await startPaging({ chain: undefined });
    await t.fire('x');
    await (who === 'person' ? t.act('resolve', 1) : t.recover('x'));
    await t.act('unresolve', 1);
    await t.fire('x');
    expect(await t.groups()).toMatchObject([{ state: 'firing', alerts_count: 2 }]);
    await t.recover('x');
    expect(await t.states()).toEqual(['resolved']);
  },
);

test('a group cannot be reopened beside its successor; once that ends it can, and hears the recovery', async () => {
  const t = await startPaging({ chain: undefined });
  await t.fire('x');
  await t.act('resolve', 1);
  await t.fire('x');
  expect(await t.act('unresolve', 1)).toMatchObject({ changed: false, reason: '#2 is open for the same alerts' });
  await t.act('resolve', 2);
  await t.act('unresolve', 1);
  await t.recover('x');
  expect(await t.states()).toEqual(['resolved', 'resolved']);
});

test('one unknown number refuses the whole request', async () => {
  const t = await startPaging({ chain: undefined });
  await t.fire('x');
  await expect(t.call('groups.resolve', { numbers: [1, 9] })).rejects.toThrow('There is no alert group #9');
  expect(await t.states()).toEqual(['firing']);
});

describe('time', () => {
  test('resolve_after_quiet 10m, with alerts at minutes 0 and 8, resolves at 18', async () => {
    const t = await startPaging({ chain: undefined, resolve_after_quiet: '10m' });
    await t.fire('x');
    await t.advance('8m');
    await t.fire('x');
    await t.advance('1h');
    expect(await t.groups()).toMatchObject([{ resolved_at: '2026-01-05T10:18:00.000Z' }]);
  });

  test("the daemon's own downtime is not quiet", async () => {
    const t = await startPaging({ chain: undefined, resolve_after_quiet: '10m' });
    await t.fire('x');
    await t.advance('4m');
    await t.restart('1h');
    await t.advance('1h');
    expect(await t.groups()).toMatchObject([{ resolved_at: '2026-01-05T11:10:00.000Z' }]);
  });

  test('with ack_timeout 4h, a group acknowledged at 10:00 pages again at 14:00', async () => {
    const t = await startPaging({ ack_timeout: '4h' });
    await t.fire('x');
    await t.act('acknowledge', 1);
    expect((await t.group(1)).next.at).toBe('2026-01-05T14:00:00.000Z');
    await t.advanceTo('2026-01-05T13:59:59Z');
    await t.expectPages('ada console #1');
    await t.advance('1s');
    await t.expectPages('ada console #1');
  });

  test.each([undefined, '8h'])('a new ack_timeout, in place of %s, holds for what is taken already', async (was) => {
    const t = await startPaging({ ack_timeout: was });
    await t.fire('x');
    await t.act('acknowledge', 1);
    await t.advance('10m');
    await t.apply({ integrations: [{ ...(await t.call('config.export')).integrations[0], ack_timeout: '1h' }] });
    await t.advanceTo('2026-01-05T10:59:59Z');
    await t.expectPages('ada console #1');
    await t.advance('1s');
    await t.expectPages('ada console #1');
  });

  test('a new resolve_after_quiet holds for what is open already', async () => {
    const t = await startPaging({ chain: undefined });
    await t.fire('x');
    await t.advance('4m');
    await t.apply({
      integrations: [{ ...(await t.call('config.export')).integrations[0], resolve_after_quiet: '10m' }],
    });
    await t.advance('1h');
    expect((await t.group(1)).resolved_at).toBe('2026-01-05T10:10:00.000Z');
  });

  test('a silence ends on time, across a restart; silencing again replaces it', async () => {
    const t = await startPaging();
    await t.fire('x');
    await t.act('silence', 1, { for: '10m' });
    await t.act('silence', 1, { for: '1h' });
    await t.restart('59m');
    await t.expectPages('ada console #1');
    await t.advance('1m');
    await t.expectPages('ada console #1');
  });
});

describe('silence', () => {
  test.each([
    [true, ['ada console #1']],
    [false, []],
  ])('is quiet for a repeat, and with wake_on_new %s a new alert pages %j', async (wake_on_new, pages) => {
    const t = await startPaging();
    await t.notify(firing('a'));
    await t.act('silence', 1, { wake_on_new });
    await t.notify(firing('a'));
    await t.expectPages('ada console #1');
    await t.notify(firing('a'), firing('b'));
    await t.expectPages(...pages);
  });

  test('does not keep the resolve from destinations that were told', async () => {
    const hook = await standIn();
    const t = await startPaging(
      { chain: 'hook' },
      {
        destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
        chains: [{ name: 'hook', steps: [{ send: { to: 'hook' } }] }],
      },
    );
    await t.fire('x');
    await t.act('silence', 1);
    await t.recover('x');
    await t.expectPages('hook #1', 'hook silenced #1', 'hook resolved #1');
  });
});

describe('attached groups', () => {
  async function attached() {
    const t = await startPaging();
    await t.fire('root');
    await t.fire('child');
    await t.act('attach', 2, { to: 1 });
    await t.expectPages('ada console #1', 'ada console #2');
    return t;
  }

  test('follow their root, and do not page', async () => {
    const t = await attached();
    expect(await t.act('acknowledge', 2)).toMatchObject({
      changed: false,
      reason: expect.stringContaining('attached to #1'),
    });
    await t.act('acknowledge', 1);
    expect(await t.states()).toEqual(['acknowledged', 'acknowledged']);
    await t.act('unacknowledge', 1);
    await t.expectPages('ada console #1');
    await t.act('resolve', 1);
    expect(await t.states()).toEqual(['resolved', 'resolved']);
  });

  test.each([
    ['are detached', (t) => t.act('detach', 2)],
    ['get worse', (t) => t.fire('child', { severity: 'critical' })],
    ['outlast a root that recovers', (t) => t.recover('root')],
  ])('page for themselves when they %s', async (_, happen) => {
    const t = await attached();
    await t.act('acknowledge', 1);
    await happen(t);
    expect(await t.group(2)).toMatchObject({ state: 'firing', attached_to: null });
    await t.expectPages('ada console #2');
  });

  test('never form a loop or a second level', async () => {
    const t = await attached();
    await expect(t.act('attach', 1, { to: 2 })).rejects.toThrow('#2 is itself attached');
    await t.fire('third');
    await t.act('attach', 1, { to: 3 });
    expect((await t.groups()).map((group) => group.attached_to)).toEqual([3, 3, null]);
    await t.expectPages('ada console #3');
  });
});

test('the timeline says who did what', async () => {
  const t = await startPaging({ chain: undefined });
  await t.fire('x');
  await t.act('acknowledge', 1);
  await t.act('note', 1, { text: 'cleaning /tmp' });
  await t.recover('x');
  expect((await t.timeline(1)).slice(-3)).toEqual([
    'acknowledged by ada',
    'note by ada: cleaning /tmp',
    'resolved: scripts reports recovery',
  ]);
});
