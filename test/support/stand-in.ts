import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/**
 * A loopback server that records what it is sent. `answer(request)` gives `{ status, headers, json, text }`, or a
 * promise of one; `next(...)` queues answers that come first, such as a 500 or `hang`.
 */
export async function startStandIn(answer = () => ({})) {
  const requests = [];
  const queued = [];
  const server = createServer(async (incoming, response) => {
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    const { pathname: path, searchParams } = new URL(incoming.url, 'http://stand-in');
    const request = {
      method: incoming.method,
      url: incoming.url,
      path,
      query: Object.fromEntries(searchParams),
      headers: incoming.headers,
      body,
      get json() {
        return JSON.parse(body);
      },
      get form() {
        return Object.fromEntries(new URLSearchParams(body));
      },
    };
    requests.push(request);
    const { status = 200, headers = {}, json, text: words = '' } = (await (queued.shift() ?? answer(request))) ?? {};
    request.status = status;
    response.writeHead(status, { ...(json !== undefined && { 'content-type': 'application/json' }), ...headers });
    response.end(json === undefined ? words : JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    server,
    requests,
    next: (...answers) => queued.push(...answers),
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/** An answer that never comes. */
export const hang = new Promise(() => {});
