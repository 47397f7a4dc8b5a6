import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Stands in for every destination of the demo, so that nothing leaves the machine. */
export async function startSink(): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    const gone = request.url?.startsWith('/gone');
    request.resume().on('end', () => response.writeHead(gone ? 410 : 200).end(gone ? 'this hook was removed' : '{}'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
