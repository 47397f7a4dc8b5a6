import type { Wire } from '../../contract/oncall/wire.ts';
import type { Trigger } from '../../contract/webhooks.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { forecast } from '../escalation/forecast.ts';
import type { View } from '../kernel.ts';
import { onCallGroup } from '../oncall/group-shape.ts';
import { idsIn, integrationId } from '../oncall/ids.ts';

/** One call that a webhook is owed. */
export interface Occasion {
  /** Its id, so that the call outlives a rename. */
  webhook: string;
  group: number;
  event: { type: Trigger; time?: string; until?: string | null };
  /** Who acted, or for a personal notification who is paged. */
  user: string | null;
}

const FORECAST_MOMENTS = 20;

function parsed(content: string | null): unknown {
  try {
    return JSON.parse(content ?? 'null');
  } catch {
    return content;
  }
}

/** Each other webhook's latest good answer about this group, by its id. */
async function answers({ db }: View, { webhook, group }: Occasion): Promise<Wire> {
  const latest = db
    .selectFrom('webhook_responses')
    .select((row) => row.fn.max('id').as('id'))
    .where('group_number', '=', group)
    .where('webhook_id', '!=', webhook)
    .where('status', '<', 300)
    .groupBy('webhook_id');
  const ids = (await latest.execute()).map(({ id }) => id);
  const rows = await db
    .selectFrom('webhook_responses')
    .select(['webhook_id', 'content'])
    .where('id', 'in', ids)
    .execute();
  return Object.fromEntries(rows.map((row) => [`WH${row.webhook_id}`, parsed(row.content)]));
}

/** Grafana OnCall's event: the variables of a webhook's templates and, unless it has `data`, its body. */
export async function eventFor(view: View, occasion: Occasion, group: GroupRow): Promise<Wire> {
  const { db, config } = view;
  const person = (name: string | null): Wire | null => {
    const user = config.get('users', name ?? '');
    return user ? { id: idsIn(config)('users', name), username: name, email: user.email ?? '' } : null;
  };
  const people = (names: (string | null)[]): Wire[] => [...new Set(names)].map(person).filter((user) => user !== null);
  const signals = db.selectFrom('signals').select('payload').where('group_number', '=', group.number);
  const first = await signals.orderBy('id').limit(1).executeTakeFirst();
  const coming = await forecast(view, group.number, FORECAST_MOMENTS);
  return {
    event: occasion.event,
    user: person(occasion.user),
    alert_group: await onCallGroup(view, group),
    alert_group_id: group.id,
    alert_payload: JSON.parse(first?.payload ?? '{}'),
    integration: {
      id: integrationId(config, group.integration),
      type: config.get('integrations', group.integration)?.type ?? null,
      name: group.integration,
      team: group.team,
    },
    notified_users: people(JSON.parse(group.paged)),
    users_to_be_notified: people(coming.flatMap(({ pages }) => pages.map(({ user }) => user))),
    alert_group_acknowledged_by: person(group.acknowledged_by),
    alert_group_resolved_by: person(group.resolved_by),
    responses: await answers(view, occasion),
  };
}
