import { routeOf } from '../../contract/oncall/routes.ts';
import { stepOf } from '../../contract/oncall/steps.ts';
import { CHANNEL_TEMPLATES, onCallTemplatesOf, templatesOf } from '../../contract/oncall/templates.ts';
import { HIDDEN, webhookOf } from '../../contract/oncall/webhooks.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import { webhookConfig } from '../../contract/webhooks.ts';
import type { Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { attempt, type Integration, inOrder, namesIn, type Policy, type Route, type Webhook } from './api.ts';
import { type Directory, standInFor } from './user-groups.ts';

export function stepsOf(draft: Draft, policies: Policy[], directory: Directory, subject: Subject): object[] {
  const channel = draft.existing('destinations').find(({ type }) => type === 'slack')?.name;
  const pageable = (ids: string[] | null | undefined): string[] => (ids ?? []).filter((id) => draft.paged(id, subject));
  return inOrder(policies).flatMap((policy, at): object[] => {
    if (policy.type === 'notify_user_group' && policy.group_to_notify) {
      const whom = standInFor(draft, policy.group_to_notify, directory, subject);
      return [{ notify: { ...whom, important: policy.important || undefined } }];
    }
    const wire = {
      ...policy,
      persons_to_notify: pageable(policy.persons_to_notify),
      persons_to_notify_next_each_time: pageable(policy.persons_to_notify_next_each_time),
    };
    return attempt(draft, subject, `step ${at + 1} (${policy.type})`, () => stepOf(wire, namesIn(draft), channel));
  });
}

export function convertIntegration(draft: Draft, given: Integration, all: Route[], subject: Subject): void {
  const own = inOrder(all.filter(({ integration_id }) => integration_id === given.id));
  const last = own.find(({ is_the_last_route }) => is_the_last_route) ?? given.default_route;
  if (given.type === 'direct_paging') {
    const chain = draft.label('chains', last?.escalation_chain_id ?? '');
    draft.skip(subject, `direct paging is built in: tocsin page ${chain ? `"chain:${chain}"` : 'team:NAME'} TITLE`);
    return;
  }
  const routes = own
    .filter((route) => route !== last)
    .flatMap((route, at) => attempt(draft, subject, `route ${at + 1}`, () => routeOf(route, namesIn(draft))));
  for (const { slack, telegram } of own) {
    const channel = slack?.channel_id ?? telegram?.id;
    if (channel) draft.skip(subject, `posting to the channel ${channel}: add a destination, and a send step`);
  }
  const [templates = {}] = attempt(draft, subject, 'templates', () => templatesOf(given.templates));
  const carried = onCallTemplatesOf(templates) as Record<string, Wire>;
  for (const [channel, parts] of Object.entries(CHANNEL_TEMPLATES)) {
    for (const part of parts) {
      if (!(given.templates?.[channel] as Wire | undefined)?.[part] || carried[channel]?.[part]) continue;
      const why = part === 'image_url' ? 'messages carry no image' : 'it holds markup, and messages are plain text';
      draft.skip(subject, `the ${channel} ${part} template: ${why}`);
    }
  }
  if (given.maintenance_mode) draft.skip(subject, 'its maintenance mode: see `tocsin maintenance`');
  if (given.heartbeat?.link && !draft.storedAs('integrations', subject.name)?.heartbeat) {
    draft.note(subject, "OnCall does not give out a heartbeat's timeout; if it has one, set heartbeat");
  }

  // The type is the one in the address, which is what its sender goes on using.
  const [, path, token] = /\/integrations\/v1\/([^/]+)\/([^/?]+)/.exec(given.link ?? '') ?? [];
  const key = given.inbound_email?.split('@')[0] || token;
  if (!key) draft.note(subject, 'OnCall does not show its key to this token, so it has a new one');
  const fields = {
    type: (given.inbound_email ? 'inbound_email' : (path ?? given.type)).replace(/^legacy_/, ''),
    description: given.description_short || undefined,
    key,
    team: draft.use('teams', given.team_id),
    routes: routes.length > 0 ? routes : undefined,
    chain: draft.use('chains', last?.escalation_chain_id),
    templates: Object.keys(templates).length > 0 ? templates : undefined,
  };
  draft.add(subject, fields, { address: given.inbound_email || given.link || undefined });
}

export function convertWebhook(draft: Draft, given: Webhook, subject: Subject): void {
  const isHere = (id: string): boolean =>
    draft.entries.some((entry) => entry.kind === 'integrations' && entry.id === id) ||
    draft.storedAs('integrations', draft.label('integrations', id) ?? '') !== undefined;
  const filter = given.integration_filter?.filter(isHere);
  // An empty filter would mean every integration.
  if (given.integration_filter?.length && !filter?.length) {
    draft.skip(subject, 'none of the integrations that it is for is imported');
    return;
  }
  const wire = { ...given, name: subject.name, integration_filter: filter };
  const [webhook] = attempt(draft, subject, 'all of it', () => webhookOf(wire, namesIn(draft)));
  if (!webhook) return;
  for (const secret of ['password', 'authorization', 'headers'] as const) {
    if (webhook[secret] !== HIDDEN) continue;
    delete webhook[secret];
    draft.note(subject, `OnCall does not give out its ${secret}; set it, unless you have`);
  }
  const cleared = Object.fromEntries(Object.keys(webhookConfig.shape).map((key) => [key, undefined]));
  draft.add(subject, { ...cleared, ...webhook });
}
