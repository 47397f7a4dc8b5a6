import { iso } from '../../contract/duration.ts';
import type { WebhookResponse } from '../../contract/webhooks.ts';
import type { Change, Handlers } from '../kernel.ts';

/** How many of a webhook's responses are listed. */
const MOST_LISTED = 200;

/** What the log keeps of a request: nothing that holds a secret. */
export type Logged = Pick<WebhookResponse, 'url' | 'condition' | 'headers' | 'data' | 'event'>;

declare module '../../store/tables.ts' {
  interface Tables {
    webhook_responses: {
      id: number;
      webhook_id: string;
      group_number: number;
      at: number;
      status: number | null;
      content: string | null;
      /** A `Logged`, as JSON. */
      request: string;
    };
  }
}

export const responseHandlers: Handlers = {
  async 'webhooks.responses'({ webhook }, { engine }) {
    const { db, config } = await engine.view();
    config.need('webhooks', webhook);
    const rows = await db
      .selectFrom('webhook_responses')
      .selectAll()
      .where('webhook_id', '=', config.resource('webhooks', webhook)?.id ?? '')
      .orderBy('id', 'desc')
      .limit(MOST_LISTED)
      .execute();
    return rows.map(({ at, group_number: group, status, content, request }) => ({
      at: iso(at),
      group,
      status,
      content,
      ...(JSON.parse(request) as Logged),
    }));
  },
};

export async function trimResponses({ db }: Change, before: number, limit: number): Promise<number> {
  const oldest = await db.selectFrom('webhook_responses').select(['id', 'at']).orderBy('id').limit(limit).execute();
  const ids = oldest.filter(({ at }) => at < before).map(({ id }) => id);
  await db.deleteFrom('webhook_responses').where('id', 'in', ids).execute();
  return ids.length;
}
