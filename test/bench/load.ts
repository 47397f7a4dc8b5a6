import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { startStandIn } from '../support/stand-in.ts';

/** Posts over kept-alive connections. Any answer but 2xx is an error. */
function poster(url, headers) {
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
  return { post, close: () => agent.destroy() };
}

/** Posts `count` bodies over 64 connections, shared out among the URLs, and gives the rate. */
export async function postMany(urls, count, bodyOf, headers = {}) {
  const posters = [urls].flat().map((url) => poster(url, headers));
  let next = 0;
  const start = performance.now();
  await Promise.all(
    Array.from({ length: 64 }, async (_, connection) => {
      while (next < count) await posters[connection % posters.length].post(bodyOf(next++));
    }),
  );
  for (const { close } of posters) close();
  return count / ((performance.now() - start) / 1000);
}

export const PROMETHEUS_HEADERS = { 'content-type': 'application/json', authorization: 'Bearer bench-key' };

/** A webhook's receiver, and a steady stream of new groups to time against it. */
export async function startStopwatch() {
  const waiting = new Map();
  const hook = await startStandIn(({ body }) => void waiting.get(/Timed\d+/.exec(body)?.[0])?.(performance.now()));
  let sent = 0;
  return {
    url: hook.url,
    close: hook.close,
    config: {
      destinations: [{ name: 'hook', type: 'webhook', url: hook.url }],
      chains: [{ name: 'hook', steps: [{ send: { to: 'hook' } }] }],
      integrations: [{ name: 'prom', type: 'prometheus', key: 'bench-key', chain: 'hook' }],
    },
    /** Milliseconds from each POST to its webhook. Posts keep their pace, however slowly they are answered. */
    async time(urls, { perSecond, seconds }) {
      const posters = urls.map((url) => poster(`${url}/api/v2/alerts`, PROMETHEUS_HEADERS));
      const timeOne = async ({ post }) => {
        const alertname = `Timed${sent++}`;
        const heard = new Promise((resolve) => waiting.set(alertname, resolve));
        const start = performance.now();
        await post(JSON.stringify([{ labels: { alertname, severity: 'critical' } }]));
        return (await heard) - start;
      };
      const [times, start] = [[], performance.now()];
      for (let count = 0; count < perSecond * seconds; count++) {
        const early = start + (count * 1000) / perSecond - performance.now();
        if (early > 0) await sleep(early);
        times.push(timeOne(posters[count % posters.length]));
      }
      const all = await Promise.all(times);
      for (const { close } of posters) close();
      return all;
    },
  };
}
