import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import http, { type RequestListener, type Server } from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { messageOf, Refusal } from '../contract/errors.ts';
import { socketPath } from '../contract/socket.ts';

export interface Tls {
  cert: string;
  key: string;
}

/** A client that sends slowly, or not at all, holds a connection no longer than this. */
const TIMEOUTS = {
  headersTimeout: 20_000,
  requestTimeout: 60_000,
  connectionsCheckingInterval: 5000,
  keepAliveTimeout: 75_000,
};

function parseListen(listen: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]:|([^:]*):)?(\d{1,5})$/.exec(listen) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new Refusal('invalid', `--listen takes HOST:PORT, such as 127.0.0.1:8627, not "${listen}".`);
  }
  return { host: bracketed ?? (plain || '127.0.0.1'), port: Number(port) };
}

function secureServer(tls: Tls, handler: RequestListener): Server {
  try {
    return https.createServer({ ...TIMEOUTS, cert: readFileSync(tls.cert), key: readFileSync(tls.key) }, handler);
  } catch (error) {
    throw new Refusal('invalid', `Cannot use --tls-cert and --tls-key (${messageOf(error)}); both must be PEM files.`);
  }
}

export async function listenOnTcp(
  listen: string,
  tls: Tls | undefined,
  handler: RequestListener,
): Promise<{ server: Server; url: string }> {
  const { host, port } = parseListen(listen);
  const server = tls ? secureServer(tls, handler) : http.createServer(TIMEOUTS, handler);
  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((error) => {
    if (error.code === 'EADDRINUSE') {
      const shared = "If your team's tocsin is there, join it with `tocsin login`.";
      throw new Refusal('conflict', `${listen} is in use; choose another address with --listen. ${shared}`);
    }
    throw new Refusal('failed', `Cannot listen on ${listen} (${error.code}); choose another address with --listen.`);
  });
  const name = ['0.0.0.0', '::'].includes(host) ? hostname() : host.includes(':') ? `[${host}]` : host;
  return { server, url: `${tls ? 'https' : 'http'}://${name}:${(server.address() as AddressInfo).port}` };
}

export async function listenOnSocket(home: string, handler: RequestListener): Promise<Server> {
  const path = socketPath(home);
  const server = http.createServer(TIMEOUTS, handler);
  await once(server.listen(path), 'listening');
  chmodSync(path, 0o600);
  return server;
}

/** Takes no more connections, and lets requests in flight end within `patience` milliseconds. */
export async function drain(server: Server, patience: number): Promise<void> {
  const closed = once(server.close(), 'close');
  const idle = setInterval(() => server.closeIdleConnections(), 20);
  const force = setTimeout(() => server.closeAllConnections(), patience);
  await closed;
  clearInterval(idle);
  clearTimeout(force);
}
