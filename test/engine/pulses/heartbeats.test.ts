import { describe, expect, test } from 'vitest';
import { scripts, standIn, startTocsin } from '../../support/tocsin.ts';
import { watching } from './support.ts';

describe("an integration's heartbeat", () => {
  const address = `/integrations/v1/formatted_webhook/${scripts.key}/heartbeat/`;

  test.each([
    [{}, '10m'],
    [{ heartbeat: '2m' }, '2m'],
  ])('with %o is armed by its first ping, and alerts after %s', async (settings, timeout) => {
    const t = await watching([{ ...scripts, ...settings }]);
    await t.advance('1h');
    expect((await t.request('GET', address)).status).toBe(200);
    await t.advance(timeout);
    await t.expectPages();
    await t.advance('1s');
    await t.expectPages('ada console #1');
    expect(await t.group(1)).toMatchObject({
      integration: 'scripts',
      title: 'Heartbeat of scripts is overdue',
      labels: { alertname: 'OnCallHeartBeatMissing' },
    });
    await t.post(address, 'any body at all');
    expect(await t.stateOf(1)).toBe('resolved');
  });

  test("resolves whatever the integration's templates make of its payloads", async () => {
    const templates = {
      grouping_id: '{{ payload.alert_uid }}',
      title: '{{ payload.name }}',
      resolve: '{{ payload.ok }}',
    };
    const t = await watching([{ ...scripts, templates }]);
    await t.post(address);
    await t.advance('11m');
    await t.expectPages('ada console #1');
    await t.post(address);
    expect(await t.groups()).toMatchObject([{ state: 'resolved', title: 'Heartbeat of scripts is overdue' }]);
  });

  test('needs the key, and a timeout from 1m to 1d', async () => {
    const t = await watching([scripts]);
    expect((await t.post(address.replace(scripts.key, 'other'))).status).toBe(403);
    await expect(t.reconfigure([{ ...scripts, heartbeat: '30s' }])).rejects.toThrow('from 1m to 1d');
  });
});

describe('the outgoing heartbeat', () => {
  async function start() {
    const watcher = await standIn();
    const t = await startTocsin({ settings: { heartbeat: { url: `${watcher.url}/ping/secret` } } });
    const beatsIn = async (length) => {
      watcher.requests.length = 0;
      await t.advance(length);
      return watcher.requests.length;
    };
    return { t, watcher, beatsIn };
  }

  test('beats at once and then each minute, through an error and a restart, and is a secret', async () => {
    const { t, watcher, beatsIn } = await start();
    expect(watcher.requests).toMatchObject([{ method: 'GET', path: '/ping/secret' }]);
    watcher.next({ status: 500 });
    expect(await beatsIn('3m')).toBe(3);
    await t.restart('1h');
    expect(await beatsIn('2m')).toBe(2);
    expect(JSON.stringify(await t.call('config.export'))).not.toContain('secret');
  });

  test('stops while a deadline cannot be met', async () => {
    const { t, beatsIn } = await start();
    await t.engine.store.commit(async (tx) => tx.jobs.add({ kind: 'broken', data: null, due: tx.now, key: 'broken' }));
    expect(await beatsIn('20m')).toBe(0);
    await t.engine.store.commit(async (tx) => tx.jobs.cancel('broken'));
    t.errors.length = 0;
    expect(await beatsIn('2m')).toBe(2);
  });

  test('stops while the store cannot be written', async () => {
    const { t, beatsIn } = await start();
    const { database } = t.engine.store;
    const { transact } = database;
    database.transact = () => Promise.reject(new Error('disk full'));
    expect(await beatsIn('3m')).toBe(0);
    database.transact = transact;
    t.errors.length = 0;
    expect(await beatsIn('1m')).toBeGreaterThan(0);
  });
});
