import { randomUUID } from 'node:crypto';
import type { Insights } from '../contract/insight/reports.ts';
import type { Client } from './client.ts';

/** `progress` is told how far it is, from 0 to 1, when there is a wait. After an abort the daemon stops too. */
export async function fetchInsights(
  client: Client,
  since: string | undefined,
  { signal, progress }: { signal: AbortSignal; progress(done: number): void },
): Promise<Insights> {
  const ticket = randomUUID();
  for (;;) {
    const { done, figures } = await client.call('insights.poll', { since, ticket }, signal);
    if (figures) return figures;
    progress(done);
  }
}
