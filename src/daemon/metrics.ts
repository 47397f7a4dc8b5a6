import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { groupCounts } from '../engine/alerts/present.ts';
import type { Engine } from '../engine/kernel.ts';
import { readyTimes } from '../store/job-queue.ts';

export interface Metrics {
  registry: Registry;
  /** `route` is the pattern, never the path, which may hold a key. */
  answered(route: string, status: number): void;
}

export function createMetrics(engine: Engine, streams: { count: number }): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const { store } = engine;
  const gauge = (name: string, help: string, read: () => number | Promise<number>): Gauge =>
    new Gauge({
      name: `tocsin_${name}`,
      help,
      registers,
      async collect() {
        this.set(await read());
      },
    });
  const total = (name: string, help: string, counter: string): Counter =>
    new Counter({
      name: `tocsin_${name}_total`,
      help,
      registers,
      collect() {
        this.reset();
        this.inc(store.counters[counter] ?? 0);
      },
    });

  total('signals', 'Payloads stored', 'signal');
  total('groups_opened', 'Alert groups opened', 'group');
  total('deliveries', 'Messages queued for destinations and people', 'delivery');
  total('commits', 'Commits to the store', 'commit');
  gauge('streams', 'Live streams, such as consoles', () => streams.count);
  gauge('store_writable', '1 unless the last commit failed', () => Number(store.trouble === undefined));
  gauge('job_lag_seconds', 'How long the most overdue job has waited', async () => {
    const now = store.clock.now();
    return Math.max(0, ...(await readyTimes(store.db)).map(({ ready_at }) => now - ready_at)) / 1000;
  });
  new Gauge({
    name: 'tocsin_groups',
    help: 'Open alert groups',
    labelNames: ['state'],
    registers,
    async collect() {
      for (const [state, count] of Object.entries(groupCounts(await engine.view()))) this.set({ state }, count);
    },
  });

  // Plain tallies, since prom-client hashes its labels on every increment.
  const answers = new Map<string, Map<number, number>>();
  new Counter({
    name: 'tocsin_http_requests_total',
    help: 'Requests answered',
    labelNames: ['route', 'status'],
    registers,
    collect() {
      this.reset();
      for (const [route, statuses] of answers)
        for (const [status, count] of statuses) this.inc({ route, status }, count);
    },
  });
  return {
    registry,
    answered(route, status) {
      const statuses = answers.get(route) ?? new Map<number, number>();
      answers.set(route, statuses.set(status, (statuses.get(status) ?? 0) + 1));
    },
  };
}

/** These watch the whole process and cannot be stopped, so only a daemon that has one to itself adds them. */
export function addProcessMetrics({ registry }: Metrics): void {
  // The event loop is sampled by a timer, which at its default rate keeps an idle daemon awake.
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 250 });
}
