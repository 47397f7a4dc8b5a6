import { setTimeout as sleep } from 'node:timers/promises';
import got from 'got';
import { expect, onTestFinished } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { allGroups } from '../../src/client/groups.ts';
import { standIn } from '../support/tocsin.ts';

export const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 5);
const SEED = Number(process.env.FAULT_SEED ?? 8627);

export function seeded(salt) {
  let state = SEED + salt;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** An answer given this shortly before a fault may not have been stored yet, so its outcome is unknown. */
const DOUBT_MS = 3000;

/**
 * Senders and a person, working against whichever daemons `urls()` gives, with a record of what they were told.
 * Each alert should page `first` at once and `second` a second later, unless it is acknowledged in between.
 */
export async function startTraffic(admin, urls) {
  const pages = [];
  const hook = await standIn(({ path, headers, json }) => {
    const { title } = json.data.group;
    pages.push({
      title,
      to: path.slice(1),
      type: json.type,
      id: headers['webhook-id'],
      made: Date.parse(json.timestamp),
      got: Date.now(),
    });
  });
  await admin.call('config.apply', {
    config: {
      users: [{ name: 'ada' }],
      destinations: ['first', 'second'].map((name) => ({ name, type: 'webhook', url: `${hook.url}/${name}` })),
      chains: [{ name: 'twice', steps: [{ send: { to: 'first' } }, { wait: '1s' }, { send: { to: 'second' } }] }],
      integrations: [{ name: 'load', type: 'formatted_webhook', key: 'load', chain: 'twice' }],
    },
  });
  const { token } = await admin.call('tokens.create', { user: 'ada' });
  const record = { accepted: new Set(), statuses: new Set(), tried: new Set(), acked: new Map(), faults: [] };
  const client = () => new Client({ urls: urls(), token });
  const lastHeard = [];
  let running = true;

  /** Sends each alert until it gets a 2xx, as a real sender does. */
  async function send(sender) {
    const random = seeded(sender);
    for (let count = 0; running; await sleep(20 + random() * 60)) {
      const title = `${sender}-${count}`;
      const url = urls()[Math.floor(random() * urls().length)];
      const request = { json: { alert_uid: title, title }, timeout: { request: 5000 }, throwHttpErrors: false };
      const reply = await got.post(`${url}/integrations/v1/formatted_webhook/load/`, request).catch((error) => error);
      lastHeard[sender] = `${url}: ${reply.body ?? reply.message}`;
      if (reply.statusCode) record.statuses.add(reply.statusCode);
      if (reply.statusCode !== 200) continue;
      record.accepted.add(title);
      count++;
    }
  }

  async function acknowledge() {
    for (; running; await sleep(100)) {
      try {
        const patience = AbortSignal.timeout(2000);
        const [group] = (await client().call('groups.list', { state: 'firing', limit: 1 }, patience)).groups;
        if (!group) continue;
        record.tried.add(group.title);
        await client().call('groups.acknowledge', { numbers: [group.number] }, patience);
        record.acked.set(group.title, Date.now());
      } catch {
        // Not confirmed, so it may or may not have happened.
      }
    }
  }

  const workers = Promise.all([send(1), send(2), send(3), send(4), acknowledge()]);
  const stop = () => {
    running = false;
    return workers;
  };
  onTestFinished(stop);

  return {
    ...record,
    /** Notes when a fault began and ended, which is what excuses a repeated send. */
    async fault(cause) {
      const from = Date.now();
      await cause();
      record.faults.push({ from, to: Date.now() });
    },
    /** Waits until `count` more alerts have been accepted. */
    async flows(count = 10) {
      const goal = record.accepted.size + count;
      const progress = () => (record.accepted.size >= goal ? 'flowing' : lastHeard.join('\n'));
      await expect.poll(progress, { timeout: 60_000, interval: 10 }).toBe('flowing');
    },
    /** Stops the traffic, then compares what senders and the person were told with what was stored and paged. */
    async check() {
      await stop();
      const firing = () => pages.filter(({ type }) => type === 'alert_group.firing');
      const missed = () => {
        const sent = new Set(firing().map(({ title, to }) => `${title} ${to}`));
        const owed = [...record.accepted].flatMap((title) =>
          record.tried.has(title) ? [] : [`${title} first`, `${title} second`],
        );
        return owed.filter((page) => !sent.has(page));
      };
      await expect.poll(missed, { timeout: 90_000, message: 'pages missed' }).toEqual([]);

      const groups = await allGroups(client(), { state: 'all' });
      const states = new Map(groups.map(({ title, state }) => [title, state]));
      expect(
        [...record.accepted].filter((title) => !states.has(title)),
        'alerts lost',
      ).toEqual([]);
      expect(states.size, 'groups doubled').toBe(groups.length);
      expect(
        [...record.acked.keys()].filter((title) => states.get(title) !== 'acknowledged'),
        'acks lost',
      ).toEqual([]);
      expect(
        firing().filter(({ title, made }) => made > record.acked.get(title)),
        'pages after an ack',
      ).toEqual([]);

      const earlier = new Map();
      const repeats = pages.flatMap((page) => {
        const key = `${page.title} ${page.to} ${page.type}`;
        const first = earlier.get(key);
        earlier.set(key, page);
        return first ? [{ first, page }] : [];
      });
      const excused = ({ first, page }) =>
        first.id === page.id &&
        record.faults.some(
          ({ from, to }) => first.got > from - DOUBT_MS && first.got < to + DOUBT_MS && page.got > from,
        );
      expect(
        repeats.filter((repeat) => !excused(repeat)),
        'repeated sends',
      ).toEqual([]);
      expect(
        [...record.statuses].filter((status) => status !== 200 && status !== 503),
        'other answers',
      ).toEqual([]);
      console.log(
        `${record.faults.length} faults, ${record.accepted.size} alerts, ${record.acked.size} acks, ${pages.length} sends, ${repeats.length} repeated`,
      );
    },
  };
}
