import { Agent, request } from 'node:http';

/** Posts `count` bodies over 64 kept-alive connections, and gives the rate. Any answer but 2xx is an error. */
export async function postMany(url, count, bodyOf, headers = {}) {
  const agent = new Agent({ keepAlive: true });
  const { hostname, port, pathname: path } = new URL(url);
  const post = (body) =>
    new Promise((resolve, reject) => {
      const options = { agent, hostname, port, path, method: 'POST', headers };
      const sent = request(options, (response) => {
        if (response.statusCode >= 300) reject(new Error(`${path} answered ${response.statusCode}`));
        response.resume().on('end', resolve);
      });
      sent.on('error', reject).end(body);
    });
  let next = 0;
  const start = performance.now();
  await Promise.all(
    Array.from({ length: 64 }, async () => {
      while (next < count) await post(bodyOf(next++));
    }),
  );
  agent.destroy();
  return count / ((performance.now() - start) / 1000);
}
