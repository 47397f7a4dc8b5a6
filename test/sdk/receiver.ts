import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Stands where the daemon would. `status` is what it answers; 0 means that it never does. */
export async function startReceiver() {
  const receiver = { url: '', status: 200, headers: {}, requests: [] };
  const server = createServer(async (request, response) => {
    const raw = await text(request);
    const { status } = receiver;
    receiver.requests.push({ path: request.url, headers: request.headers, body: JSON.parse(raw), status });
    if (status) response.writeHead(status, receiver.headers).end('{}');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  receiver.url = `http://127.0.0.1:${server.address().port}`;
  return receiver;
}

export const accepted = (receiver) =>
  receiver.requests.filter(({ status }) => status === 200).flatMap(({ body }) => body.events ?? []);
