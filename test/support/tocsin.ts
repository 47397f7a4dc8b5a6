import { expect, onTestFinished } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { millis } from '../../src/contract/duration.ts';
import { startDaemon } from '../../src/daemon/daemon.ts';
import { VirtualClock } from '../../src/store/clock.ts';
import { eventsAfter } from '../../src/store/event-log.ts';
import { daemonStore, scratchFolder } from './scratch.ts';
import { startStandIn } from './stand-in.ts';

/** Takes `fire` and `recover`. Give it a chain to have it page. */
export const scripts = { name: 'scripts', type: 'formatted_webhook', key: 'scripts-key' };

/** A stand-in that is closed when the test ends. */
export async function standIn(answer) {
  const started = await startStandIn(answer);
  onTestFinished(started.close);
  return started;
}

/** `ada console #1`, `ada sms #1`, `ops-hook #1`, `ops-hook resolved #1`, `ada email notice` */
function pageIn({ type, group, data }) {
  if (type === 'page.console') return [`${data.user} console #${group}`];
  if (type !== 'delivery.delivered') return [];
  const words = [
    data.person ?? data.destination,
    data.channel,
    data.news !== 'firing' && data.news,
    group && `#${group}`,
  ];
  return [words.filter(Boolean).join(' ')];
}

/**
 * The real daemon in this process, on a real store and a virtual clock. The test fails if it ends with a page that it
 * never looked at, or with an error in the log.
 */
export async function startTocsin(
  config = { integrations: [scripts] },
  { at = '2026-01-05T10:00:00Z', home = scratchFolder(), database = undefined } = {},
) {
  const clock = new VirtualClock(Date.parse(at));
  const errors = [];
  const log = { info() {}, warn() {}, error: ({ err }, message) => errors.push(`${message}: ${err?.stack}`) };
  const options = {
    home,
    listen: '127.0.0.1:0',
    owner: 'owner',
    database: database ?? (await daemonStore(home)),
    clock,
    log,
  };
  let daemon = await startDaemon(options);
  let seen = 0;
  const client = new Client({ home });

  const t = {
    home,
    database: options.database,
    clock,
    client,
    /** Empty it in a test that means to cause one. */
    errors,
    /** Pools that `settle` does not wait for, such as a destination that hangs. */
    hangs: () => false,
    get url() {
      return daemon.url;
    },
    get engine() {
      return daemon.engine;
    },

    /** Waits until all that is due has been done. */
    settle: () => daemon.engine.jobs.idle((pool) => t.hangs(pool)),
    /** Calls an operation as the owner, or as `user`, and waits for what follows from it. */
    async call(name, input = {}, user = undefined) {
      const output = await (user ? new Client({ home, user }) : client).call(name, input);
      await t.settle();
      return output;
    },
    apply: (document, more) => t.call('config.apply', { config: document, ...more }),

    /** Over TCP, as a sender would: `{ status, headers, text, json }`. Objects are sent as JSON. */
    async request(method, path, body = undefined, headers = {}) {
      const raw =
        body === undefined || typeof body === 'string' || body instanceof Uint8Array || body instanceof FormData;
      const response = await fetch(daemon.url + path, {
        method,
        body: raw ? body : JSON.stringify(body),
        headers: { connection: 'close', ...(!raw && { 'content-type': 'application/json' }), ...headers },
      });
      const text = await response.text();
      await t.settle();
      return {
        status: response.status,
        headers: response.headers,
        text,
        get json() {
          return JSON.parse(text);
        },
      };
    },
    post: (path, body, headers) => t.request('POST', path, body, headers),
    async fire(id, fields = {}) {
      const body = { alert_uid: id, title: id, state: 'alerting', ...fields };
      expect(await t.post(`/integrations/v1/formatted_webhook/${scripts.key}/`, body)).toMatchObject({ status: 200 });
    },
    recover: (id, fields) => t.fire(id, { state: 'ok', ...fields }),

    group: (number) => client.call('groups.show', { number }),
    /** Oldest first. */
    groups: async (state = 'all') => (await client.call('groups.list', { state, sort: 'oldest', limit: 1000 })).groups,
    timeline: async (number) => (await t.group(number)).timeline.map((event) => event.text),

    /** Lets time pass, with every job running at its own moment. */
    advance: (length) => daemon.engine.runUntil(clock.now() + millis(length), (pool) => t.hangs(pool)),
    advanceTo: (time) => daemon.engine.runUntil(Date.parse(time), (pool) => t.hangs(pool)),
    /** Stops the daemon, lets `away` pass without it, and starts it at the same address. */
    async restart(away = '0s') {
      const listen = new URL(daemon.url).host;
      await daemon.stop(0);
      clock.set(clock.now() + millis(away));
      daemon = await startDaemon({ ...options, listen });
      await t.settle();
    },

    /** The pages since the last look, sorted. */
    async pages() {
      await t.settle();
      const events = await eventsAfter(daemon.engine.store.db, seen, 1_000_000);
      seen = events.at(-1)?.id ?? seen;
      return events.flatMap(pageIn).sort();
    },
    /** Exactly these since the last look, in any order; with none, that nobody was paged. */
    async expectPages(...expected) {
      expect(await t.pages()).toEqual(expected.sort());
    },
  };

  onTestFinished(async () => {
    const unexpected = await t.pages().catch((error) => [String(error)]);
    await daemon.stop(0);
    expect(errors, 'errors in the log').toEqual([]);
    expect(unexpected, 'unexpected pages').toEqual([]);
  });
  await t.apply(config);
  return t;
}
