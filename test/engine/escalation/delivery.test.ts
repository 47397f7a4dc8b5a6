import { describe, expect, test } from 'vitest';
import { startPagerDuty } from '../../support/services/pagerduty.ts';
import { hang } from '../../support/stand-in.ts';
import { notify, send, start, wait } from './team.ts';

const failing = (times, status = 500) => Array.from({ length: times }, () => ({ status }));

test('a send leaves out groups below its minimum severity, until they get worse', async () => {
  const t = await start([send('hook'), send('backup', { min_severity: 'critical' })]);
  await t.fire('disk', { severity: 'info' });
  await t.expectPages('hook #1');
  expect(await t.timeline(1)).toContain('step 2 leaves out backup: info is below critical');
  await t.fire('disk', { severity: 'critical' });
  await t.expectPages('hook #1', 'backup #1');
});

describe('a fallback', () => {
  const steps = [send('hook', { fallback: { to: 'backup' } })];

  test('is used when nobody acknowledges within 15m, and hears of the end', async () => {
    const t = await start(steps);
    await t.fire('a');
    await t.fire('b');
    await t.ack(2);
    await t.expectPages('hook #1', 'hook #2', 'hook acknowledged #2');
    expect(await t.next()).toBe('backup at 10:15:00');
    await t.restart('5m');
    await t.expectAfter('10m', 'backup #1');
    await t.recover('a');
    await t.expectPages('hook resolved #1', 'backup resolved #1');
  });

  test('is used at once when the message is refused, and only once', async () => {
    const t = await start(steps);
    t.hook.next({ status: 404 });
    await t.fire('disk');
    await t.expectPages('backup #1');
    await t.expectAfter('1h');
  });

  test('is not used for a blip, but is after three failed attempts, each of them on the timeline', async () => {
    const t = await start(steps);
    t.hook.next(...failing(2));
    await t.fire('a');
    await t.advance('10s');
    await t.expectPages('hook #1');
    t.hook.next(...failing(3));
    await t.fire('b');
    await t.advance('4s');
    await t.expectPages('backup #2');
    await t.advance('10s');
    await t.expectPages('hook #2');
    expect((await t.events(2, 'delivery.retrying')).map(({ attempt }) => attempt)).toEqual([1, 2, 3]);
    expect(await t.call('deliveries.list', { group: 2, destination: 'hook' })).toMatchObject([
      { status: 'delivered', attempts: 4 },
    ]);
  });

  test('is not put off by a repeat', async () => {
    const t = await start([...steps, wait('10m'), { repeat: { times: 1 } }]);
    await t.fire('disk');
    await t.expectPages('hook #1');
    await t.expectAfter('10m', 'hook #1');
    await t.expectAfter('5m', 'backup #1');
  });

  async function throughPagerDuty() {
    const pagerduty = await startPagerDuty();
    const destinations = [{ name: 'pd', ...pagerduty.destination }];
    const t = await start([send('pd', { fallback: { to: 'backup', after: '5m' } })], { destinations });
    await t.fire('disk');
    await t.expectPages('pd #1');
    return { t, pagerduty };
  }

  test('is not used when someone acknowledged in that service', async () => {
    const { t, pagerduty } = await throughPagerDuty();
    pagerduty.acknowledge();
    await t.expectAfter('1h');
    expect(await t.timeline(1)).toContain('acknowledged in pd, so backup is not needed');
  });

  test('is used when nobody did there either', async () => {
    const { t } = await throughPagerDuty();
    await t.expectAfter('5m', 'backup #1');
  });

  test('is used 30s late when the service never says', async () => {
    const { t, pagerduty } = await throughPagerDuty();
    pagerduty.next(hang);
    t.hangs = (pool) => pool === 'fallback.ask pd';
    await t.expectAfter('5m30s', 'backup #1');
  });
});

describe('a destination that keeps failing', () => {
  const own = async (t) => (await t.groups()).filter(({ integration }) => integration === 'tocsin');

  test('raises one alert, which reaches the last resort and clears on success', async () => {
    const t = await start([send('hook'), wait('1d')], { settings: { last_resort: 'backup' } });
    t.hook.next(...failing(9));
    await t.fire('disk');
    await t.advance('50s');
    expect(await own(t)).toEqual([]);
    await t.advance('4m');
    await t.expectPages('backup #2');
    expect(await own(t)).toMatchObject([{ title: 'Destination hook is failing', state: 'firing', alerts_count: 1 }]);
    expect((await t.call('deliveries.health'))[0]).toMatchObject({ destination: 'hook', error: 'HTTP 500' });
    await t.advance('10m');
    await t.expectPages('hook #1', 'backup resolved #2');
    expect((await t.call('deliveries.health'))[0]).toMatchObject({ failures: 0, failing_since: null });
  });

  test('does not feed on itself when its own alert is routed to it', async () => {
    const t = await start([send('hook'), wait('10m'), { repeat: { times: 9 } }]);
    await t.apply({ integrations: [{ name: 'tocsin', type: 'tocsin', chain: 'main' }] });
    t.hook.next(...failing(99, 404));
    await t.fire('disk');
    await t.advance('20m');
    await t.recover('disk');
    await t.advance('1d');
    expect(await own(t)).toMatchObject([{ alerts_count: 1 }]);
    expect((await t.call('deliveries.health'))[0].failures).toBe(3);
    await t.apply({ chains: [{ name: 'main', steps: [notify('ada')] }] });
    await t.call('config.delete', { kind: 'destinations', name: 'hook' });
    expect(await own(t)).toMatchObject([{ state: 'resolved' }]);
  });
});

describe('in a storm', () => {
  const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

  test('texts are bundled, one a minute, and every open group is in one', async () => {
    const t = await start([notify('ada')]);
    for (const number of numbers(1, 12)) await t.fire(`disk ${number}`, number === 9 ? { severity: 'critical' } : {});
    await t.expectPages('ada sms #1', 'ada sms #2', 'ada sms #3');
    await t.ack(4);
    await t.restart('10s');
    await t.expectAfter('50s', ...numbers(5, 12).map((number) => `ada sms #${number}`));
    expect(t.phone.requests).toHaveLength(4);
    expect(t.phone.requests[3].form.Body).toContain('#9 and 7 more');
    expect(await t.timeline(12)).toContain('sent to ada by sms (with 7 other groups) ✓');
    expect(await t.timeline(4)).toContain('did not send to ada by sms: the group is acknowledged');
    await t.fire('one more');
    await t.expectAfter('1m', 'ada sms #13');
    await t.advance('2m');
    await t.fire('calm again');
    await t.expectPages('ada sms #14');

    await t.call('groups.resolve', { numbers: numbers(1, 14) });
    expect(await t.pages()).toHaveLength(13);
    expect(t.phone.requests).toHaveLength(7);
  });

  test('a bundle that fails is tried again whole, and counts as one failure', async () => {
    const t = await start([wait('1m'), notify('ada')]);
    for (const number of numbers(1, 6)) await t.fire(`disk ${number}`);
    t.phone.next({ status: 503 });
    await t.expectAfter('1m');
    expect((await t.call('deliveries.health')).at(-1).failures).toBe(1);
    await t.ack(1);
    await t.advance('5s');
    await t.expectPages(...numbers(2, 6).map((number) => `ada sms #${number}`));
    expect(t.phone.requests).toHaveLength(2);
  });
});

test('a destination that hangs delays no other', async () => {
  const t = await start([send('hook'), send('backup')]);
  t.hangs = (pool) => pool.endsWith(' hook');
  t.hook.next(...Array(20).fill(hang));
  for (let number = 1; number <= 12; number++) await t.fire(`disk ${number}`);
  expect((await t.pages()).filter((page) => page.startsWith('backup'))).toHaveLength(12);
});

test('a destination is told who has been paged', async () => {
  const t = await start([notify('ada'), send('hook')]);
  await t.fire('disk');
  await t.expectPages('ada sms #1', 'hook #1');
  expect(t.hook.requests[0].json.data.group.paged).toEqual(['ada']);
});
