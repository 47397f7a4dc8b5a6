import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { BODY_LIMIT } from '../../../src/contract/http.ts';
import { watching } from './support.ts';

const cron = (check, more = {}) => ({
  name: 'cron',
  type: 'healthchecks',
  key: 'k',
  checks: [{ name: 'job', ...check }],
  ...more,
});

async function start(check, at = undefined) {
  const t = await watching([cron(check)], { at });
  const ping = async (suffix = '', body = undefined) =>
    expect(await t.post(`/ping/k/job${suffix}`, body)).toMatchObject({ status: 200, text: 'OK' });
  /** Nobody is paged until this moment, and ada is at it. */
  async function expectDownAt(time, number = 1) {
    await t.advanceTo(new Date(Date.parse(time) - 1).toISOString());
    await t.expectPages();
    await t.advanceTo(time);
    await t.expectPages(`ada console #${number}`);
  }
  return { t, ping, expectDownAt };
}

describe('a check by period', () => {
  test('is new, up, late, down and up again', async () => {
    const { t, ping, expectDownAt } = await start({ every: '15m', grace: '5m', labels: { team: 'db' } });
    await t.advance('1d');
    expect(await t.call('pulses.list')).toMatchObject([{ name: 'job', status: 'new', overdue_at: null }]);
    await ping();
    await t.advance('10m');
    expect(await t.pulse('job')).toMatchObject({ status: 'up', cadence: 'every 15m', overdue_ratio: 0.5 });
    await t.advance('6m');
    expect((await t.pulse('job')).status).toBe('late');
    await expectDownAt('2026-01-06T10:20:00Z');
    expect(await t.group(1)).toMatchObject({
      title: 'job is overdue',
      severity: 'critical',
      labels: { check: 'job', condition: 'check_down', team: 'db' },
      message: 'Last seen: 20m before this alert (2026-01-06T10:00:00.000Z)\nExpected interval: every 15m',
    });
    await t.advance('20m');
    await ping();
    expect(await t.group(1)).toMatchObject({ state: 'resolved', message: expect.stringMatching(/^Downtime: 40m\n/) });
    const { history, outages } = await t.pulse('job');
    expect([history.counts.slice(-3), history.down.slice(-3)]).toEqual([
      [1, 0, 1],
      [false, true, true],
    ]);
    expect(outages).toMatchObject([
      { started_at: '2026-01-06T10:20:00.000Z', resolved_at: '2026-01-06T10:40:00.000Z' },
    ]);
  });

  test('of 60s takes gaps of 59.8 to 60.4 seconds, even with no grace', async () => {
    const { t, ping } = await start({ every: '60s', grace: '0s' });
    for (const gap of ['59.8s', '60.4s', '60.4s', '60s', '60.3s']) {
      await ping();
      await t.advance(gap);
    }
    await t.expectPages();
  });
});

describe('a check by cron', () => {
  const nightly = { cron: '0 1 * * *', grace: '30m' };

  test('counts a success at 00:59:30 for 01:00', async () => {
    const { t, ping, expectDownAt } = await start(nightly, '2026-01-05T01:00:10Z');
    await ping();
    await t.advanceTo('2026-01-06T00:59:30Z');
    await ping();
    await expectDownAt('2026-01-07T01:30:00Z');
  });

  test('does not count a run by hand in the evening for the night', async () => {
    const { ping, expectDownAt } = await start(nightly, '2026-01-05T23:00:00Z');
    await ping();
    await expectDownAt('2026-01-06T01:30:00Z');
  });

  test('follows its zone through a change of the clocks', async () => {
    const { ping, expectDownAt } = await start(
      { cron: '0 9 * * *', timezone: 'Europe/Berlin' },
      '2026-03-28T08:01:00Z',
    );
    await ping();
    await expectDownAt('2026-03-29T08:00:00Z');
  });

  test.each([
    [{ cron: '0 1 * *' }, 'is not a cron line'],
    [{ cron: '2026-01-05T10:00' }, 'is not a cron line'],
    [{ cron: '0 0 31 2 *' }, 'never comes'],
    [{ cron: '0 1 * * *', every: '1d' }, 'one of every, cron'],
  ])('%o is refused', async (check, message) => {
    const { t } = await start(nightly);
    await expect(t.reconfigure([cron(check)])).rejects.toThrow(message);
  });
});

describe('runs', () => {
  test('A starts, B starts and ends, A never ends: A is overdue, until the next success', async () => {
    const { t, ping, expectDownAt } = await start({ every: '1d', grace: '10m' });
    const [a, b] = [randomUUID(), randomUUID()];
    await ping(`/start?rid=${a}`);
    await t.advance('1m');
    await ping(`/start?rid=${b}`);
    await t.advance('2m');
    await ping(`?rid=${b}`);
    expect(await t.pulse('job')).toMatchObject({ status: 'running', recent: [{ duration_ms: 120_000 }, {}, {}] });
    await expectDownAt('2026-01-05T10:10:00Z');
    expect((await t.group(1)).title).toBe('job is overdue: a run has not ended within 10m');
    await ping(`?rid=${randomUUID()}`);
    expect(await t.stateOf(1)).toBe('resolved');
  });

  test('a start that arrives after its end opens no run', async () => {
    const { t, ping } = await start({ every: '1d', grace: '10m' });
    const rid = randomUUID();
    await ping(`/0?rid=${rid}`);
    await ping(`/start?rid=${rid}`);
    await t.advance('1h');
    expect((await t.pulse('job')).status).toBe('up');
  });

  test('a failure pages at once with its output; only a success ends it', async () => {
    const { t, ping } = await start({ every: '1d' });
    await ping('/3', '\x1b[31mdisk full\x1b[0m\n');
    await t.expectPages('ada console #1');
    expect(await t.group(1)).toMatchObject({
      title: 'job failed with exit code 3',
      message: expect.stringMatching(/Output:\ndisk full$/),
    });
    for (const suffix of ['/log', '/start', '/fail']) await ping(suffix);
    expect(await t.groups()).toMatchObject([{ state: 'firing' }]);
    await ping('/0');
    expect(await t.stateOf(1)).toBe('resolved');
  });
});

describe("the daemon's downtime", () => {
  test.each(['5s', '50s', '59s'])(
    'of 120s, %s after a ping, with the next 30s after it, pages nobody',
    async (after) => {
      const { t, ping } = await start({ every: '60s', grace: '5s' });
      await ping();
      await t.advance(after);
      await t.restart('120s');
      await t.advance('30s');
      await ping();
      await t.expectPages();
    },
  );

  test('a restart every 24h does not hide a job with a period of 30h', async () => {
    const { t, ping, expectDownAt } = await start({ every: '30h', grace: '1h' });
    await ping();
    await t.advance('24h');
    await t.restart();
    await expectDownAt('2026-01-06T17:00:00Z');
  });

  test('over the time of a nightly ping excuses that night, but not night after night', async () => {
    const { t, ping, expectDownAt } = await start({ cron: '0 1 * * *', grace: '30m' }, '2026-01-05T01:00:01Z');
    await ping();
    for (const day of ['06', '07', '08']) {
      await t.advanceTo(`2026-01-${day}T00:59:00Z`);
      await t.restart('2m');
    }
    await expectDownAt('2026-01-08T01:31:00Z');
  });

  test('at another time of day excuses nothing', async () => {
    const { t, ping, expectDownAt } = await start({ cron: '0 1 * * *', grace: '30m' }, '2026-01-05T01:00:01Z');
    await ping();
    await t.advance('5h');
    await t.restart('3h');
    await expectDownAt('2026-01-06T01:30:00Z');
  });

  test('over the usual end of a run does not make that run overdue', async () => {
    const { t, ping } = await start({ cron: '0 1 * * *', grace: '30m' }, '2026-01-05T01:00:00Z');
    await ping(`/start`);
    await t.advance('10m');
    await ping();
    await t.advanceTo('2026-01-06T01:00:00Z');
    await ping(`/start?rid=${randomUUID()}`);
    await t.advance('9m');
    await t.restart('2m');
    await t.advanceTo('2026-01-07T01:10:00Z');
    await ping(`?rid=${randomUUID()}`);
    await t.advance('1h');
    expect((await t.pulse('job')).status).toBe('up');
  });
});

describe('changes', () => {
  test('a shorter period counts at once; taking the check out ends its alert', async () => {
    const { t, ping, expectDownAt } = await start({ every: '1d' });
    await ping();
    await t.reconfigure([cron({ every: '5m', grace: '1m' })]);
    await expectDownAt('2026-01-05T10:06:00Z');
    await t.reconfigure([cron({}, { checks: [] })]);
    expect(await t.stateOf(1)).toBe('resolved');
    expect(await t.call('pulses.list')).toEqual([]);
  });

  test('a pause ends the alert and lasts until the next ping', async () => {
    const { t, ping, expectDownAt } = await start({ every: '5m', grace: '1m' });
    await ping();
    await expectDownAt('2026-01-05T10:06:00Z');
    expect(await t.call('pulses.pause', { name: 'job' })).toMatchObject({ status: 'paused', overdue_at: null });
    expect(await t.stateOf(1)).toBe('resolved');
    await t.advance('1d');
    await ping();
    await expectDownAt('2026-01-06T10:12:00Z', 2);
  });

  test('a deleted integration takes its pulses with it, and ends their alerts', async () => {
    const { t, ping } = await start({ every: '5m' });
    await ping('/fail');
    await t.expectPages('ada console #1');
    await t.call('config.delete', { kind: 'integration', name: 'cron' });
    await t.advance('1d');
    expect(await t.call('pulses.list')).toEqual([]);
    expect(await t.stateOf(1)).toBe('resolved');
  });
});

describe('ping addresses', () => {
  test('answer as Healthchecks does', async () => {
    const uuid = randomUUID();
    const t = await watching([cron({ every: '1d' }, { uuids: { job: uuid } })]);
    for (const [method, path, status, text] of [
      ['HEAD', '/ping/k/job', 200, ''],
      ['GET', `/ping/${uuid}`, 200, 'OK'],
      ['POST', `/ping/${uuid.toUpperCase()}/log`, 200, 'OK'],
      ['GET', `/ping/${randomUUID()}`, 404, 'not found'],
      ['GET', '/ping/other/job', 404, 'not found'],
      ['GET', '/ping/k/job/stop', 404, 'not found'],
      ['GET', '/ping/k/job/256', 400, 'invalid url format'],
      ['GET', '/ping/k/Job', 400, 'invalid url format'],
      ['GET', '/ping/k/job?rid=7', 400, 'invalid uuid format'],
      ['GET', '/ping/k/made?create=1', 201, 'Created'],
      ['GET', '/ping/k/made?create=1', 200, 'OK'],
      ['GET', '/ping/k/typo', 404, 'not found'],
    ]) {
      expect(await t.request(method, path), path).toMatchObject({ status, text: expect.stringContaining(text) });
    }
    expect((await t.call('integrations.list'))[0].last_error.text).toBe('A ping for "typo": not found.');
    expect(JSON.stringify(await t.call('config.export'))).not.toContain(uuid);

    await t.reconfigure([cron({ every: '2d' })]);
    expect(await t.call('pulses.list')).toMatchObject([
      { name: 'job', count: 2 },
      { name: 'made', cadence: 'every 1d' },
    ]);
  });

  test('record a failure with 8 MiB of output, or with more once unzipped', async () => {
    const { t, ping } = await start({ every: '1d' });
    await ping('/fail', 'x'.repeat(BODY_LIMIT));
    await t.expectPages('ada console #1');
    await ping();
    const body = gzipSync('x'.repeat(BODY_LIMIT + 1));
    expect((await fetch(`${t.url}/ping/k/job/fail`, { method: 'POST', body })).status).toBe(200);
    await t.expectPages('ada console #2');
  });

  test('keep the first 10,000 bytes of the last 20 pings, and show the key to editors only', async () => {
    const { t, ping } = await start({ every: '1d' });
    for (let n = 1; n <= 22; n++) await ping('/log', `${n} ${'x'.repeat(20_000)}`);
    const { recent, url } = await t.pulse('job');
    expect([recent.length, recent[0].body.length, recent[0].body.slice(0, 2)]).toEqual([20, 10_000, '22']);
    expect(url).toBe(`${t.url}/ping/k/job`);
    await t.apply({ users: [{ name: 'vic', role: 'viewer' }] });
    expect((await t.call('pulses.show', { name: 'job' }, 'vic')).url).toBeNull();
  });
});
