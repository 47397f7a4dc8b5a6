import { iso } from '../../contract/duration.ts';
import { groupEvents } from '../../contract/groups.ts';
import { isPaging, type Trigger, type Webhook, webhookEvents } from '../../contract/webhooks.ts';
import { GroupSet } from '../alerts/group-set.ts';
import type { Config } from '../config/config.ts';
import { EscalationSet } from '../escalation/escalation-set.ts';
import { type Change, on } from '../kernel.ts';
import { webhookCall } from './call.ts';
import type { Occasion } from './event.ts';

const { opened, acknowledged, unacknowledged, resolved, unresolved, silenced, unsilenced } = groupEvents;

const TRIGGER_OF = new Map<string, Trigger>([
  [opened.type, 'alert group created'],
  [acknowledged.type, 'acknowledge'],
  [unacknowledged.type, 'unacknowledge'],
  [resolved.type, 'resolve'],
  [unresolved.type, 'unresolve'],
  [silenced.type, 'silence'],
  [unsilenced.type, 'unsilence'],
]);

function listening(config: Config): Webhook[] {
  return config.list('webhooks').filter(({ enabled, trigger }) => enabled !== false && !isPaging(trigger));
}

/** A lane each, so that a peer hears of one group's changes in order. */
function owe(change: Change, name: string, occasion: Omit<Occasion, 'webhook'>): void {
  const webhook = change.config.resource('webhooks', name)?.id ?? '';
  change.dispatch(
    webhookCall,
    { webhook, ...occasion },
    { pool: webhook, lane: `webhook ${webhook} ${occasion.group}` },
  );
}

export function takes({ integrations }: Webhook, integration: string): boolean {
  return !integrations?.length || integrations.includes(integration);
}

export const webhooksFollowGroups = on(
  [opened, acknowledged, unacknowledged, resolved, unresolved, silenced, unsilenced],
  async (change, events) => {
    const webhooks = change.config.derive(listening);
    if (webhooks.length === 0) return;
    const groups = change.unit(GroupSet);
    await groups.load(events.map(({ group }) => group));
    for (const event of events) {
      const { number, integration, silenced_until: until } = groups.loaded(event.group ?? 0);
      const type = TRIGGER_OF.get(event.type) ?? 'status change';
      const created = type === 'alert group created';
      const times = {
        ...(!type.startsWith('un') && { time: iso(change.now) }),
        ...(type === 'silence' && { until: until === null ? null : iso(until) }),
      };
      for (const webhook of webhooks) {
        const wanted = webhook.trigger === type || (webhook.trigger === 'status change' && !created);
        if (!wanted || !takes(webhook, integration)) continue;
        owe(change, webhook.name, { group: number, event: { type, ...times }, user: created ? null : event.actor });
      }
    }
  },
);

export const webhooksAnswerChains = on([webhookEvents.asked], async (change, events) => {
  const groups = change.unit(GroupSet);
  await groups.load(events.map(({ group }) => group));
  for (const { group, data } of events) {
    const { number, integration } = groups.loaded(group ?? 0);
    const webhook = change.config.get('webhooks', data.webhook);
    if (webhook && takes(webhook, integration)) {
      const event = { type: data.user ? 'personal notification' : 'escalation', time: iso(change.now) } as const;
      owe(change, webhook.name, { group: number, event, user: data.user ?? null });
    } else {
      const why = webhook ? `it is not for ${integration}` : 'it no longer exists';
      change.emit(webhookEvents.skipped, { webhook: data.webhook, paging: true, why }, { group: number });
    }
  }
});

export const chainsHearOfWebhooks = on(
  [webhookEvents.answered, webhookEvents.failed, webhookEvents.skipped],
  async (change, events) => {
    const escalations = change.unit(EscalationSet);
    for (const { group, data } of events.filter((event) => event.data.paging)) {
      const arrived = 'status' in data && data.status < 300;
      await escalations.run(await escalations.load([group]), (escalation) => escalation.hearWebhook(arrived));
    }
  },
);
