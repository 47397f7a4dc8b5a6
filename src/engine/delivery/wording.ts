import type { Integration, WordedChannel } from '../../contract/integrations.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import { Suspensions } from '../alerts/suspensions.ts';
import { compiled } from '../config/code.ts';
import type { View } from '../kernel.ts';
import type { Message } from './service.ts';

const LONGEST = { title: 500, message: 10_000 };

/** By a person's channel, or else the destination's type. Other paging services get the group's own words. */
const CHANNEL_OF: Record<string, WordedChannel> = {
  slack: 'slack',
  telegram: 'telegram',
  teams: 'teams',
  email: 'email',
  ntfy: 'push',
  pushover: 'push',
  sms: 'sms',
  call: 'call',
  twilio: 'sms',
};

/** What opened the group, unless that was tocsin's own news, which no template of the sender's can word. */
async function firstPayload({ db, engine }: View, number: number, integration: Integration): Promise<unknown> {
  const signals = db.selectFrom('signals').select(['format', 'payload']).where('group_number', '=', number);
  const first = await signals.orderBy('id').limit(1).executeTakeFirst();
  if (first?.format !== integration.type) return undefined;
  const payload = JSON.parse(first.payload);
  const sender = engine.parts.senders.find(({ type }) => type === first.format);
  return sender?.read?.(payload, integration).verbatim ? undefined : payload;
}

/** The message in the words that its integration has for this channel. A template that fails never costs the page. */
export async function wordedFor(
  view: View,
  message: Message,
  destination: { type: string; by?: string },
): Promise<Message> {
  if (message.news === 'notice') return message;
  const { group, to } = message;
  const channel = CHANNEL_OF[to?.channel ?? destination.by ?? destination.type];
  const integration = view.config.get('integrations', group.integration);
  const templates = channel && integration?.templates?.channels?.[channel];
  if (!integration || !templates) return message;
  const payload = await firstPayload(view, group.number, integration).catch(() => undefined);
  if (payload === undefined) return message;

  const variables = {
    payload,
    labels: group.labels,
    integration_name: integration.name,
    source_link: group.link,
    web_title: group.title,
    web_message: group.message,
    grafana_oncall_alert_group_id: group.number,
    grafana_oncall_incident_id: group.number,
  };
  const render = (part: keyof typeof LONGEST): string => {
    const source = templates[part];
    if (source === undefined) return group[part];
    const what = `the ${channel} ${part} template`;
    const code = { integration: integration.name, what, source, size: () => JSON.stringify(payload).length };
    try {
      const printed = Suspensions.of(view.engine).run(code, view.now, () =>
        compiled.jinja(source).render(variables, { now: view.now }).trim(),
      );
      return printed === '' || printed === 'None' ? group[part] : shorten(printed, LONGEST[part]);
    } catch (error) {
      view.engine.parts.log.warn({ err: error, integration: integration.name }, `${what} failed`);
      return group[part];
    }
  };
  return { ...message, group: { ...group, title: plainLine(render('title')), message: render('message') } };
}
