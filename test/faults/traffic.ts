import { setTimeout as sleep } from 'node:timers/promises';
import got from 'got';
import { expect, onTestFinished } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { allGroups } from '../../src/client/groups.ts';
import { standIn } from '../support/tocsin.ts';
import { breaches, broken, DOUBT_MS } from './checker.ts';

export const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 5);
const SEED = Number(process.env.FAULT_SEED ?? 8627);

export function seeded(salt) {
  let state = SEED + salt;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/**
 * Senders and a person, working against whichever daemons `urls()` gives, with a record of what they were told.
 * Each alert should be announced to `channel` at once and page `person` a second later, unless it is acknowledged in between.
 */
export async function startTraffic(admin, urls) {
  const [sends, putOff] = [[], new Map()];
  let holding;
  const hook = await standIn(async ({ path, headers, json }) => {
    const { title, number } = json.data.group;
    // The first few pages are put off until well after their groups are acknowledged, so they must never come.
    if (path === '/person' && putOff.size < 3) putOff.set(title, { title, number });
    const isDue = record.acked.has(title) ? Date.now() > record.acked.get(title) + DOUBT_MS : !running;
    if (path === '/person' && putOff.has(title) && !isDue) return { status: 503 };
    sends.push({
      title,
      to: path.slice(1),
      type: json.type,
      id: headers['webhook-id'],
      made: Date.parse(json.timestamp),
      got: Date.now(),
    });
    if (holding) await new Promise((answer) => holding.push(answer));
  });
  await admin.call('config.apply', {
    config: {
      users: [{ name: 'ada', contacts: { webhook: 'ada' }, notify: { default: ['webhook'] } }],
      destinations: ['channel', 'person'].map((name) => ({
        name,
        type: 'webhook',
        url: `${hook.url}/${name}`,
        personal: name === 'person',
      })),
      chains: [{ name: 'twice', steps: [{ send: { to: 'channel' } }, { wait: '1s' }, { notify: { users: ['ada'] } }] }],
      integrations: [{ name: 'load', type: 'formatted_webhook', key: 'load', chain: 'twice' }],
    },
  });
  const { token } = await admin.call('tokens.create', { user: 'ada' });
  const record = { accepted: new Set(), statuses: new Set(), acked: new Map(), faults: [] };
  const client = () => new Client({ urls: urls(), token });
  const lastHeard = [];
  let running = true;

  /** Sends each alert until it gets a 2xx, as a real sender does. */
  async function send(sender) {
    const random = seeded(sender);
    for (let count = 0; running; await sleep(20 + random() * 60)) {
      const title = `${sender}-${count}`;
      const pick = () => urls()[Math.floor(random() * urls().length)];
      const url = pick();
      const request = { json: { alert_uid: title, title }, timeout: { request: 5000 }, throwHttpErrors: false };
      const post = (to) => got.post(`${to}/integrations/v1/formatted_webhook/load/`, request).catch((error) => error);
      // As a pair of Alertmanagers does, one in four is sent twice at once, perhaps to two daemons.
      if (random() < 0.25) void post(pick());
      const reply = await post(url);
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
        const firing = { state: 'firing', integration: 'load', limit: 1 };
        const urgent = [...putOff.values()].find(({ title }) => !record.acked.has(title));
        const group = urgent ?? (await client().call('groups.list', firing, patience)).groups[0];
        if (!group) continue;
        await client().call('groups.acknowledge', { numbers: [group.number] }, patience);
        record.acked.set(group.title, Date.now());
      } catch {
        // Not confirmed, so it may or may not have happened.
      }
    }
  }

  async function history({ recorded: withRecorded = true } = {}) {
    const groups = await allGroups(client(), { state: 'all' });
    const titles = new Map(groups.map(({ number, title }) => [number, title]));
    const recorded = new Map();
    for (let before, more = withRecorded; more; ) {
      const page = await client().call('deliveries.list', { status: 'delivered', limit: 1000, before });
      for (const { group, destination, news, updated_at } of page)
        recorded.set(`${titles.get(group)} ${destination} alert_group.${news}`, Date.parse(updated_at));
      [before, more] = [page.at(-1)?.id, page.length > 0];
    }
    // tocsin's own alerts, such as one for a failing destination, have no chain here.
    return { ...record, groups: groups.filter(({ integration }) => integration === 'load'), sends, recorded };
  }

  const workers = Promise.all([send(1), send(2), send(3), send(4), acknowledge()]);
  const stop = () => {
    running = false;
    return workers;
  };
  onTestFinished(stop);

  return {
    ...record,
    /**
     * Notes when a fault began and ended, which is what excuses a repeated send. With `inFlight`, it strikes while that
     * many sends wait for their answers, and `cause` may let the answers go before it ends.
     */
    async fault(cause, { inFlight = 0, thaws = false } = {}) {
      const from = Date.now();
      const answer = () => {
        for (const each of holding ?? []) each();
        holding = undefined;
      };
      if (inFlight > 0) holding = [];
      await expect.poll(() => holding?.length ?? 0, { timeout: 10_000, interval: 5 }).toBeGreaterThanOrEqual(inFlight);
      await cause(answer);
      answer();
      record.faults.push({ from, to: Date.now(), thaws });
    },
    /** Waits until `count` more alerts have been accepted. */
    async flows(count = 10) {
      const goal = record.accepted.size + count;
      const progress = () => (record.accepted.size >= goal ? 'flowing' : lastHeard.join('\n'));
      await expect.poll(progress, { timeout: 60_000, interval: 10 }).toBe('flowing');
    },
    /** Stops the traffic, and holds what happened to the checker's claims. Gives the number of sends that were repeated. */
    async check() {
      await stop();
      const queued = () => client().call('deliveries.list', { status: 'queued', limit: 1 });
      // A send that a dead daemon held waits for its lease, so a wrong one could still come until none is queued.
      const pending = async () => [
        ...(await queued()),
        ...(broken(await history({ recorded: false }))['pages missed'] ?? []),
      ];
      await expect.poll(pending, { timeout: 60_000, interval: 500, message: 'pages missed' }).toEqual([]);

      const whole = await history();
      expect(broken(whole)).toEqual({});
      expect(
        [...record.statuses].filter((status) => status !== 200 && status !== 503),
        'other answers',
      ).toEqual([]);
      expect(
        Math.min(record.acked.size, sends.filter(({ to }) => to === 'person').length),
        'acks and pages',
      ).toBeGreaterThan(0);
      const { repeats } = breaches(whole);
      console.log(
        `${record.faults.length} faults, ${record.accepted.size} alerts, ${record.acked.size} acks, ${sends.length} sends, ${repeats} repeated`,
      );
      return repeats;
    },
  };
}
