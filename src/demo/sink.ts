import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

/** Stands in for every destination of the demo, so that nothing leaves the machine. */
export async function startSink(): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    text(request).then(
      (body) => {
        const refused = request.url === '/tickets' && body.includes('Certificate');
        response.writeHead(refused ? 422 : 200).end(refused ? 'no queue takes this ticket' : '{}');
      },
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
