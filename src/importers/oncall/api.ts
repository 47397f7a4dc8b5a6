// Grafana OnCall's public API, as far as an import needs to look into it. The rest is read by contract/oncall.
import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import type { Names } from '../../contract/oncall/wire.ts';
import type { Draft } from '../draft.ts';
import type { Progress, Subject } from '../report.ts';
import { type Access, type Query, Source } from '../source.ts';

const MOST_PAGES = 10_000;

const text = z.string().nullish();
const ids = z.array(z.string()).nullish();
const time = z.string().transform(Date.parse).pipe(z.number('expected a time'));
const thing = z.looseObject({ id: z.string() });
export const named = thing.extend({ name: text, team_id: text });
const positioned = thing.extend({ position: z.number().nullish() });

export const user = thing.extend({
  username: text,
  email: text,
  role: text,
  timezone: text,
  teams: ids,
  phone_number: text,
  is_phone_number_verified: z.boolean().nullish(),
  slack: z.object({ user_id: text }).nullish().catch(undefined),
});
export type Account = z.infer<typeof user>;

export const rule = positioned.extend({ user_id: z.string(), important: z.boolean().nullish() });
export type Rule = z.infer<typeof rule>;

export const step = positioned.extend({
  escalation_chain_id: z.string(),
  type: text,
  persons_to_notify: ids,
  persons_to_notify_next_each_time: ids,
  group_to_notify: text,
  important: z.boolean().nullish(),
});
export type Policy = z.infer<typeof step>;

export const userGroup = thing.extend({ slack: z.object({ id: text, name: text, handle: text }).nullish() });
export type UserGroup = z.infer<typeof userGroup>;

const chat = z.looseObject({ channel_id: text, id: text, user_group_id: text }).nullish().catch(undefined);

export const route = positioned.extend({
  integration_id: text,
  escalation_chain_id: text,
  is_the_last_route: z.boolean().nullish(),
  slack: chat,
  telegram: chat,
});
export type Route = z.infer<typeof route>;

export const integration = named.extend({
  type: z.string(),
  description_short: text,
  link: text,
  inbound_email: text,
  heartbeat: z.object({ link: text }).nullish(),
  default_route: route.partial().nullish(),
  templates: z.record(z.string(), z.unknown()).nullish(),
  maintenance_mode: z.unknown().optional(),
});
export type Integration = z.infer<typeof integration>;

export const webhook = named.extend({ team: text, integration_filter: ids });
export type Webhook = z.infer<typeof webhook>;

export const schedule = named.extend({
  type: text,
  time_zone: text,
  shifts: ids,
  ical_url_primary: text,
  ical_url_overrides: text,
  slack: chat,
});
export type Schedule = z.infer<typeof schedule>;

export const shift = named.extend({
  type: text,
  schedule: text,
  time_zone: text,
  users: ids,
  rolling_users: z.array(ids).nullish(),
});
export type OnCallShift = z.infer<typeof shift>;

export const swap = thing.extend({
  schedule: z.string(),
  status: z.string(),
  swap_start: time,
  swap_end: time,
  beneficiary: z.string(),
  benefactor: text,
  created_at: text,
});
export type Swap = z.infer<typeof swap>;

export const finalShift = z.object({ user_pk: z.string(), user_username: text, shift_start: time, shift_end: time });

export const alertGroup = thing.extend({
  integration_id: text,
  state: text,
  title: text,
  alerts_count: z.int().nullish(),
  created_at: time,
  acknowledged_at: time.nullish(),
  acknowledged_by: text,
  resolved_at: time.nullish(),
  resolved_by: text,
  permalinks: z.object({ web: text }).nullish(),
});

export class OnCall extends Source {
  constructor(access: Access & { grafanaUrl?: string }, progress: Progress) {
    const headers = { authorization: access.token, ...(access.grafanaUrl && { 'x-grafana-url': access.grafanaUrl }) };
    super('OnCall', { ...access, url: access.url.replace(/\/api\/v1\/?$/, '') }, headers, progress);
  }

  /** Pages are asked for by number: behind a proxy, `next` names a host that is not the one given. */
  async all<Item extends object>(path: string, item: z.ZodType<Item>, query: Query = {}): Promise<Item[]> {
    const schema = z.object({ results: z.array(item), next: text, total_pages: z.number().nullish() });
    const items = new Map<unknown, Item>();
    for (let page = 1; page <= MOST_PAGES; page++) {
      const { results, next, total_pages } = await this.get(`/api/v1/${path}`, schema, { ...query, page });
      // A list that grows meanwhile repeats an item on the next page.
      for (const each of results) items.set('id' in each ? each.id : each, each);
      if (!next || results.length === 0) return [...items.values()];
      this.progress(`reading ${path.replace(/\/$/, '')}`, page, total_pages ?? undefined);
    }
    throw new Refusal('too_large', `OnCall's ${path} has over ${MOST_PAGES} pages. Nothing was changed.`);
  }
}

export function inOrder<Item extends { position?: number | null }>(items: Item[]): Item[] {
  return items.toSorted((a, b) => (a.position ?? 0) - (b.position ?? 0));
}

export function namesIn(draft: Draft): Names {
  return (kind, id) => draft.use(kind, id);
}

/** What `convert` gives, or nothing and a line in the report that says why. */
export function attempt<Value>(draft: Draft, subject: Subject, part: string, convert: () => Value): Value[] {
  try {
    return [convert()];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    draft.skip(subject, `${part}: ${error.message}`);
    return [];
  }
}
