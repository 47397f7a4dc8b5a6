import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { errorBody, Refusal, refusals, Throttled } from '../contract/errors.ts';
import { BODY_LIMIT, type HttpReply, type HttpRequest } from '../contract/http.ts';
import { API } from '../contract/paths.ts';
import type { Engine } from '../engine/kernel.ts';
import type { Auth } from './auth.ts';
import { parseBody, unzip } from './body.ts';
import type { DaemonEndpoint } from './endpoint.ts';
import { endpoints } from './endpoints.ts';
import { LargeBodies, type Share } from './large-bodies.ts';
import type { Metrics } from './metrics.ts';
import type { Streams } from './stream.ts';

export interface Serving {
  engine: Engine;
  auth: Auth;
  streams: Streams;
  metrics: Metrics;
  isStopping(): boolean;
  /** Handlers at work. One goes on when its client leaves, so closed connections do not mean that the store is free. */
  working: Set<Promise<unknown>>;
}

const NO_BYTES = Buffer.alloc(0);

const nativeRefusal = (refusal: Refusal): HttpReply => ({ json: errorBody(refusal) });

function requestOf(request: FastifyRequest, limit: number, large: LargeBodies, share: Share): HttpRequest {
  const { method, url, headers, claimedType } = request;
  let bytes: Buffer | undefined;
  let body: Promise<unknown> | undefined;
  const read = (): Buffer => {
    if (bytes) return bytes;
    const unzipped = unzip((request.body as Buffer | undefined) ?? NO_BYTES, headers['content-encoding'], limit);
    large.hold(share, unzipped.length);
    bytes = unzipped;
    return bytes;
  };
  return {
    method,
    url,
    headers,
    params: request.params as HttpRequest['params'],
    query: request.query as HttpRequest['query'],
    bytes: read,
    body() {
      const whole = read();
      body ??=
        share.held > 0 ? large.turn(share).then(() => parseBody(whole, claimedType)) : parseBody(whole, claimedType);
      return body;
    },
  };
}

/** Every HTTP face on one router. It listens nowhere: the daemon's servers hand it their requests. */
export async function createApp({
  engine,
  auth,
  streams,
  metrics,
  isStopping,
  working,
}: Serving): Promise<FastifyInstance> {
  const app = Fastify({ bodyLimit: BODY_LIMIT, routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2048 } });
  const { log } = engine.parts;
  const large = new LargeBodies();

  function send(reply: FastifyReply, { status = 200, headers, json, text }: HttpReply): void {
    metrics.answered(reply.request.routeOptions.url ?? 'unknown', status);
    reply.code(status).type(json === undefined ? 'text/plain; charset=utf-8' : 'application/json');
    if (headers) reply.headers(headers);
    if (isStopping()) reply.header('connection', 'close');
    reply.send(json === undefined ? (text ?? '') : JSON.stringify(json));
  }

  function refusalFor(error: unknown, { routeOptions }: FastifyRequest): Refusal {
    if (error instanceof Refusal) return error;
    const { statusCode = 500, message } = error as { statusCode?: number; message: string };
    if (statusCode < 500) return new Refusal('invalid', message);
    // The store may have closed under a request that outlasted the daemon's patience.
    if (isStopping()) return new Refusal('unavailable', 'The daemon is stopping; try again shortly.');
    log.error({ err: error, route: routeOptions.url }, 'request failed');
    return new Refusal('failed', "tocsin could not handle this request; the daemon's log has the cause.");
  }

  function refuse(error: unknown, reply: FastifyReply, worded: DaemonEndpoint['refuse'] = nativeRefusal): void {
    const refusal = refusalFor(error, reply.request);
    if (refusal instanceof Throttled) {
      const seconds = String(Math.ceil(refusal.wait / 1000));
      // The second is Grafana OnCall's name for it.
      reply.headers({ 'retry-after': seconds, 'ratelimit-reset': seconds });
    }
    send(reply, { status: refusals[refusal.code].status, ...worded(refusal) });
  }

  // Bodies are read by what they hold. Fastify would refuse a content type that is malformed, so it never sees one.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (request, stream, done) => {
    // Nothing would release the share of a body that no handler takes.
    if (request.is404) return done(null);
    request.share = { held: 0, parsed: 0 };
    large.read(stream, request.routeOptions.bodyLimit, request.share, done);
  });
  app.decorateRequest('share', undefined);
  app.decorateRequest('claimedType', undefined);
  app.addHook('onRequest', (request, _, done) => {
    request.claimedType = request.raw.headers['content-type'];
    if (request.claimedType !== undefined) request.raw.headers['content-type'] = 'application/octet-stream';
    done();
  });
  app.setErrorHandler((error, _, reply) => refuse(error, reply));
  app.setNotFoundHandler((request, reply) => {
    const hint = '`tocsin integrations list` shows where senders post';
    refuse(new Refusal('not_found', `Nothing answers ${request.method} at this address; ${hint}.`), reply);
  });

  for (const endpoint of endpoints) {
    const { methods, path, access, bodyLimit = BODY_LIMIT } = endpoint;
    app.route({
      method: methods,
      url: path,
      bodyLimit,
      exposeHeadRoute: false,
      // Before the body is read, so that a stranger cannot make the daemon hold one.
      onRequest: access === 'own' ? [] : [async (request) => void (await auth.caller(request.raw, access))],
      errorHandler: (error, _, reply) => refuse(error, reply, endpoint.refuse),
      async handler(request, reply) {
        const caller = (needed = access === 'own' ? 'viewer' : access) => auth.caller(request.raw, needed);
        const { share = { held: 0, parsed: 0 } } = request;
        let work: Promise<HttpReply> | undefined;
        try {
          work = endpoint.handle(requestOf(request, bodyLimit, large, share), { engine, caller });
          working.add(work);
          send(reply, await work);
        } finally {
          if (work) working.delete(work);
          large.release(share);
        }
        return reply;
      },
    });
  }

  app.get('/healthz', (_, reply) => send(reply, { text: 'ok\n' }));
  app.get('/readyz', (_, reply) => {
    const why = isStopping() ? 'stopping' : engine.store.trouble && 'the store cannot be written';
    send(reply, why ? { status: 503, text: `${why}\n` } : { text: 'ok\n' });
  });
  app.get('/metrics', async (request, reply) => {
    await auth.caller(request.raw, 'viewer');
    const { registry } = metrics;
    send(reply, { text: await registry.metrics(), headers: { 'content-type': registry.contentType } });
    return reply;
  });
  app.get<{ Querystring: { after?: string } }>(`${API}/stream`, { exposeHeadRoute: false }, async (request, reply) => {
    if (isStopping()) throw new Refusal('unavailable', 'The daemon is stopping.');
    await streams.serve(request.raw, reply.raw, request.headers['last-event-id'] ?? request.query.after);
    reply.hijack();
  });
  await app.ready();
  return app;
}

declare module 'fastify' {
  interface FastifyRequest {
    claimedType: string | undefined;
    share: Share | undefined;
  }
}
