import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE } from '../../src/contract/duration.ts';
import { startDaemon } from '../../src/daemon/daemon.ts';
import { raise } from '../../src/engine/alerts/ingest.ts';
import { VirtualClock } from '../../src/store/clock.ts';
import { hang, startStandIn } from '../support/stand-in.ts';
import { report, timed } from './measure.ts';

const GROUPS = 10_000;
const owner = { name: 'owner', role: 'admin' };
const log = { info() {}, warn() {}, error: console.error };

/** The real daemon, with `count` open groups that all fall due in five minutes. */
async function withGroups(count, steps, destinations, work) {
  const home = mkdtempSync(join(tmpdir(), 'tocsin-bench-'));
  const clock = new VirtualClock(Date.parse('2026-01-05T10:00:00Z'));
  const database = join(home, 'tocsin.db');
  const daemon = await startDaemon({ home, listen: '127.0.0.1:0', owner: 'owner', database, clock, log });
  const { engine } = daemon;
  const names = ['ada', 'ben', 'cho'];
  const config = {
    users: names.map((name) => ({ name })),
    schedules: [{ name: 'primary', layers: [{ rotate: names, every: '1d', start: '2026-01-01T09:00' }] }],
    destinations,
    chains: [{ name: 'main', steps: [{ wait: '5m' }, ...steps, { wait: '1h' }] }],
    integrations: [{ name: 'scripts', type: 'formatted_webhook', chain: 'main' }],
  };
  await engine.call('config.apply', { config }, owner);
  for (let done = 0; done < count; done += 500) {
    const findings = Array.from({ length: 500 }, (_, index) => `disk ${done + index}`).map((key) => {
      return { key, status: 'firing', title: key, message: '', severity: 'critical', labels: {} };
    });
    await engine.change('owner', (change) => raise(change, 'scripts', findings));
  }
  try {
    return await work(engine, clock);
  } finally {
    await daemon.stop(0);
    rmSync(home, { recursive: true, force: true });
  }
}

/** Seconds until every step has run, and until the sound destination has every page. */
async function drain(otherHangs) {
  const [sound, other] = [await startStandIn(), await startStandIn(() => (otherHangs ? hang : {}))];
  const destinations = Object.entries({ sound, other }).map(([name, { url }]) => ({ name, type: 'webhook', url }));
  const steps = [{ notify: { schedule: 'primary' } }, { send: { to: 'other' } }, { send: { to: 'sound' } }];
  const seconds = await withGroups(GROUPS, steps, destinations, async (engine, clock) => {
    const start = performance.now();
    const until = async (done) => {
      while (!done()) await sleep(5);
      return (performance.now() - start) / 1000;
    };
    clock.set(clock.now() + 5 * MINUTE);
    return {
      first: await until(() => sound.requests.length > 0),
      stepped: await until(() => engine.store.counters.delivery >= 2 * GROUPS),
      delivered: await until(() => sound.requests.length >= GROUPS),
    };
  });
  for (const standIn of [sound, other]) standIn.close();
  return seconds;
}

const [hanging, healthy] = [await drain(true), await drain(false)];
report('10,000 due at once, one destination hanging: first page after', hanging.first * 1000, 'ms');
report('  their steps run at', GROUPS / hanging.stepped, 'groups/s');
report('  the other destination gets its pages at', GROUPS / hanging.delivered, 'pages/s');
report('  time until it has them all', hanging.delivered / healthy.delivered, 'x that with none hanging', {
  atMost: 1.2,
});

for (const [what, notify] of Object.entries({
  schedule: { schedule: 'primary' },
  'round robin': { round_robin: ['ada', 'ben', 'cho'] },
})) {
  await withGroups(2000, [{ notify }], [], async (engine) => {
    const list = () => engine.call('groups.list', { limit: 1000 }, owner);
    const waiting = await timed(9, list);
    const numbers = (await engine.view()).db.selectFrom('groups').select('number');
    await engine.call('groups.resolve', { numbers: (await numbers.execute()).map(({ number }) => number) }, owner);
    const plain = await timed(9, () => engine.call('groups.list', { state: 'resolved', limit: 1000 }, owner));
    report(`a page of 1,000 groups, NEXT from a ${what}`, waiting, 'ms');
    report('  against a page that needs no forecast', waiting / plain, 'x');
  });
}
