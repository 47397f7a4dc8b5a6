import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '../../client/client.ts';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { startDaemon } from '../../daemon/daemon.ts';
import { Demo, HISTORY } from '../../demo/demo.ts';
import { VIEWER } from '../../demo/scenario.ts';
import { startSink } from '../../demo/sink.ts';
import { alerts } from '../../engine/alerts/index.ts';
import { delivery } from '../../engine/delivery/index.ts';
import { escalation } from '../../engine/escalation/index.ts';
import { silences } from '../../engine/silences/index.ts';
import { type Clock, systemClock, VirtualClock } from '../../store/clock.ts';

/** Stands still in the past, with no alarm ringing, until it joins real time. As virtual time, a leap is no outage. */
class CatchingUpClock extends VirtualClock {
  live = false;

  override now(): number {
    return this.live ? systemClock.now() : super.now();
  }

  override at(...alarm: Parameters<Clock['at']>): () => void {
    return this.live ? systemClock.at(...alarm) : () => {};
  }
}

const PAGING_JOBS = [silences, delivery, escalation, alerts].flatMap(({ jobs = [] }) => jobs.map(({ kind }) => kind));

export interface RunningDemo {
  url: string;
  home: string;
  /** The viewer's. */
  client: Client;
  /** Stops everything, and removes the home. */
  stop(): Promise<void>;
}

function makeHome(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'tocsin-demo-'));
  } catch (error) {
    throw new Refusal('failed', `Cannot make a folder in ${tmpdir()} (${messageOf(error)}); set TMPDIR to another.`);
  }
}

/** A daemon in a home of its own, with its history played. `signal` cuts the history short. */
export async function startDemo(signal: AbortSignal, onError: (error: unknown) => void): Promise<RunningDemo> {
  const home = makeHome();
  const remove = (): void => rmSync(home, { recursive: true, force: true });
  // For the ways out that wait for nothing: an uncaught error, or a closed pipe.
  process.on('exit', remove);
  const undo: (() => unknown)[] = [remove, () => process.off('exit', remove)];
  async function stop(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await Promise.resolve().then(step).catch(onError);
  }
  try {
    const sink = await startSink();
    undo.push(sink.close);
    const start = Date.now();
    const clock = new CatchingUpClock(start - HISTORY);
    const log = { info() {}, warn() {}, error: ({ err }: { err?: unknown }) => onError(err) };
    // In memory, since waiting for the disk would be a third of the time that the history takes.
    const daemon = await startDaemon({ home, database: ':memory:', listen: '127.0.0.1:0', owner: VIEWER, clock, log });
    undo.push(() => daemon.stop(0));
    const { url, engine } = daemon;
    const zone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
    const demo = new Demo({
      ...{ home, url, start, sink: sink.url, zone: zone === 'Etc/Unknown' ? 'UTC' : zone },
      async leap(time, work) {
        clock.set(time);
        await work();
        await engine.jobs.idle();
      },
      async nextPaging() {
        const jobs = engine.store.db.selectFrom('jobs').select('ready_at').where('kind', 'in', PAGING_JOBS);
        return (await jobs.orderBy('ready_at').executeTakeFirst())?.ready_at ?? Number.POSITIVE_INFINITY;
      },
    });
    undo.push(() => demo.close());
    await demo.rehearse(signal);
    clock.live = true;
    engine.jobs.wake();
    const ending = new AbortController();
    const performing = demo.perform(ending.signal, onError);
    undo.push(() => {
      ending.abort();
      return performing;
    });
    return { url, home, client: new Client({ home }), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
