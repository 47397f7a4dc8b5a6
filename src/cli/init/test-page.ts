import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../../client/client.ts';
import { Refusal } from '../../contract/errors.ts';
import { FIRST_INTEGRATION } from './first-config.ts';

/** Longer than a send may take, so that the cause of a failure is known. */
const PATIENCE_MS = 40_000;

/** Sends an alert down the real chain, and gives its group's number once a page has been delivered. */
export async function sendTestPage(client: Client, file: string): Promise<number> {
  const { number } = await client.call('integrations.ping', { name: FIRST_INTEGRATION, severity: 'critical' });
  let cause: string | null | undefined;
  for (const deadline = Date.now() + PATIENCE_MS; !cause && Date.now() < deadline; await sleep(100)) {
    const deliveries = await client.call('deliveries.list', { group: number });
    if (deliveries.some(({ status }) => status === 'delivered')) return number;
    cause = deliveries.find(({ error }) => error)?.error;
  }
  // Or its retries would wake someone whenever the server comes back.
  await client.call('groups.resolve', { numbers: [number] });
  throw new Refusal(
    'failed',
    `The config is applied, but the test page did not arrive: ${cause ?? `\`tocsin why ${number}\` says why`}.\n` +
      `Check the destination's url in ${file}, and add its token if the server wants one. ` +
      `Then run \`tocsin apply -f ${file}\` and \`tocsin notify test\`.`,
  );
}
