import { z } from 'zod';
import { METHODS, TRIGGERS, type Webhook } from '../webhooks.ts';
import { flag, type Ids, type Names, nameIn, optionalName, readWire, text, tidy, unset, type Wire } from './wire.ts';

/** How OnCall shows a secret that is set. */
export const HIDDEN = '*'.repeat(16);

const webhook = z.object({
  name: z.string(),
  team: text,
  url: z.string(),
  http_method: z.enum(METHODS),
  trigger_type: z.enum(TRIGGERS),
  is_webhook_enabled: flag,
  data: text,
  headers: text,
  username: text,
  password: text,
  authorization_header: text,
  trigger_template: text,
  forward_all: flag,
  integration_filter: unset(z.array(z.string()).max(1000)),
});

/** A secret that was given as `HIDDEN` stays so: the caller keeps the stored one, or asks for it. */
export function webhookOf(wire: unknown, names: Names): Webhook {
  const given = readWire(webhook, wire);
  const { forward_all = true, integration_filter: only = [] } = given;
  return tidy({
    name: given.name,
    team: optionalName(names, 'teams', 'team', given.team),
    trigger: given.trigger_type,
    url: given.url,
    method: given.http_method === 'POST' ? undefined : given.http_method,
    enabled: given.is_webhook_enabled === false ? false : undefined,
    integrations: only.length ? only.map((id) => nameIn(names, 'integrations', 'integration_filter', id)) : undefined,
    when: given.trigger_template,
    headers: given.headers,
    data: given.data,
    forward_all: forward_all === (given.data === undefined) ? undefined : forward_all,
    username: given.username,
    password: given.password,
    authorization: given.authorization_header,
  });
}

export function onCallWebhookOf(given: Webhook, ids: Ids): Wire {
  return {
    name: given.name,
    team: ids('teams', given.team),
    url: given.url,
    http_method: given.method ?? 'POST',
    trigger_type: given.trigger,
    is_webhook_enabled: given.enabled ?? true,
    data: given.data ?? null,
    headers: given.headers ?? null,
    username: given.username ?? null,
    password: given.password ? HIDDEN : null,
    authorization_header: given.authorization ? HIDDEN : null,
    trigger_template: given.when ?? null,
    forward_all: given.forward_all ?? given.data === undefined,
    integration_filter: given.integrations?.map((name) => ids('integrations', name)) ?? null,
    preset: null,
  };
}
