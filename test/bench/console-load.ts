import { Agent, request } from 'node:http';

export const config = { integrations: [{ name: 'prometheus', type: 'formatted_webhook', key: 'bench' }] };

const KINDS = [
  'DiskFull',
  'HighLatency',
  'QueueStalled',
  'CertificateEnding',
  'ReplicaLag',
  'PodCrashLooping',
  'ErrorRate',
];
const agent = new Agent({ keepAlive: true });

/** Alert `n` is a group of its own, and differs from its neighbours in every line of the detail pane. */
export function send(url, n) {
  const [kind, host] = [KINDS[n % KINDS.length], `${['db', 'api', 'cache'][n % 3]}-${(n * 7919) % 1000}`];
  const body = {
    alert_uid: String(n),
    title: `${kind} (${host})`,
    message: `${kind} on ${host} has been at ${n % 100}% for ${n % 13} minutes`,
    link_to_upstream_details: `https://wiki.example.com/${kind}`,
    labels: { alertname: kind, instance: host, cluster: `eu-${n % 4}`, severity: n % 5 ? 'warning' : 'critical' },
  };
  return new Promise((resolve, reject) => {
    request(`${url}/integrations/v1/formatted_webhook/bench/`, { method: 'POST', agent }, (response) => {
      response
        .resume()
        .on('end', () => (response.statusCode === 200 ? resolve() : reject(new Error(`${response.statusCode}`))));
    })
      .on('error', reject)
      .end(JSON.stringify(body));
  });
}

export async function fill(url, from, to) {
  let next = from;
  const sender = async () => {
    while (next < to) await send(url, next++);
  };
  await Promise.all(Array.from({ length: 128 }, sender));
}

/** Opens groups at `rate` a second until the parent process says stop, and tells it the rate that was reached. */
export function storm(url, from, rate) {
  const start = performance.now();
  let [sent, taken] = [0, 0];
  setInterval(() => {
    while (sent < ((performance.now() - start) * rate) / 1000 && sent - taken < 256)
      send(url, from + sent++).then(() => taken++);
  }, 10);
  process.on('message', () => process.send((taken * 1000) / (performance.now() - start), () => process.exit()));
  process.on('disconnect', () => process.exit());
}
