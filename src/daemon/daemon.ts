import type { RequestListener } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { editConfig } from '../engine/config/apply.ts';
import { RunningEngine } from '../engine/engine.ts';
import { type Engine, type Parts, TOCSIN } from '../engine/kernel.ts';
import { type Clock, systemClock } from '../store/clock.ts';
import { storeLocation } from '../store/open.ts';
import { Store } from '../store/store.ts';
import { createApp } from './app.ts';
import { Auth } from './auth.ts';
import { claimHome } from './home.ts';
import { drain, listenOnSocket, listenOnTcp, type Tls } from './listeners.ts';
import { createMetrics, type Metrics } from './metrics.ts';
import { engineParts } from './parts.ts';
import { secretKeyOf } from './secret-key.ts';
import { Streams } from './stream.ts';

export interface DaemonOptions {
  home: string;
  /** `HOST:PORT`; port 0 takes any free one. */
  listen: string;
  /** The user that the socket's owner acts as. */
  owner: string;
  /** A `postgres://` URL or a SQLite file; the home's own file unless given. */
  database?: string;
  tls?: Tls;
  clock?: Clock;
  log?: Parts['log'];
}

export interface Daemon {
  url: string;
  engine: RunningEngine;
  metrics: Metrics;
  /** Answers the requests it has, gives sends in flight `patience` milliseconds, and closes the store. */
  stop(patience?: number): Promise<void>;
}

const PATIENCE_MS = 8000;
const LAST_WORK_MS = 2000;

function welcomeOwner(engine: Engine, name: string): Promise<void> {
  return engine.change(TOCSIN, async (change) => {
    if (change.config.version === 0)
      await editConfig(change, [{ kind: 'users', name, value: { name, role: 'admin' } }]);
  });
}

export async function startDaemon(options: DaemonOptions): Promise<Daemon> {
  // Undone in reverse, whether the start fails midway or the daemon is stopped.
  const undo: ((patience: number) => unknown)[] = [claimHome(options.home)];
  let stopping: Promise<void> | undefined;
  const stop = (patience = PATIENCE_MS): Promise<void> => {
    stopping ??= (async () => {
      for (const step of undo.toReversed()) await step(patience);
    })();
    return stopping;
  };
  try {
    const store = await Store.open(storeLocation(options.home, options.database), options.clock ?? systemClock);
    undo.push(() => store.close());

    // The port is taken first, since the engine needs its address; a request that comes this early is told to retry.
    let route: RequestListener = (_, response) => response.writeHead(503, { 'retry-after': '1' }).end('starting\n');
    const handler: RequestListener = (request, response) => route(request, response);
    const { server, url } = await listenOnTcp(options.listen, options.tls, handler);
    const servers = [server];
    const engine = new RunningEngine(store, {
      ...engineParts(url, options.log),
      home: options.home,
      secretKey: secretKeyOf(options.home),
    });
    const auth = new Auth(engine, options.owner);
    const streams = new Streams(engine, auth);
    const working = new Set<Promise<unknown>>();
    undo.push(
      (patience) => engine.stop(patience),
      () => Promise.race([Promise.allSettled(working), sleep(LAST_WORK_MS, undefined, { ref: false })]),
      (patience) => Promise.all([streams.close(), ...servers.map((each) => drain(each, patience))]),
    );

    const metrics = createMetrics(engine, streams);
    const app = await createApp({ engine, auth, streams, metrics, working, isStopping: () => stopping !== undefined });
    await welcomeOwner(engine, options.owner);
    await engine.start();
    route = app.routing;
    servers.push(
      (await listenOnSocket(options.home, handler)).prependListener('connection', (socket) => auth.trust(socket)),
    );
    return { url, engine, metrics, stop };
  } catch (error) {
    await stop(0);
    throw error;
  }
}
