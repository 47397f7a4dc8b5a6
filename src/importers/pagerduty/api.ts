// PagerDuty's REST API, as far as an import reads it. A nested object may be a stub, and any type may be a new one.
import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import type { Progress } from '../report.ts';
import { type Access, type Query, Source } from '../source.ts';

export const REGIONS = { us: 'https://api.pagerduty.com', eu: 'https://api.eu.pagerduty.com' };

const PAGE = 100;
/** PagerDuty refuses an offset past this. */
const LONGEST_LIST = 10_000;

const text = z.string().nullish();
const many = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> => z.preprocess((list) => list ?? [], z.array(item));
const time = z.string().transform(Date.parse).pipe(z.number('expected a time'));
const reference = z.object({ id: z.string(), type: text, summary: text, name: text });
export type Reference = z.infer<typeof reference>;

export const contactMethod = reference.extend({
  address: text,
  country_code: z.number().nullish(),
  blacklisted: z.boolean().nullish(),
  enabled: z.boolean().nullish(),
});
export type ContactMethod = z.infer<typeof contactMethod>;

export const notificationRule = z.object({
  start_delay_in_minutes: z.number().nullish(),
  urgency: text,
  contact_method: contactMethod.nullish(),
});
export type NotificationRule = z.infer<typeof notificationRule>;

export const user = reference.extend({
  email: text,
  time_zone: text,
  role: text,
  teams: many(reference),
  contact_methods: many(contactMethod),
  notification_rules: many(notificationRule),
});
export type Account = z.infer<typeof user>;

export const owned = reference.extend({ teams: many(reference), time_zone: text });
export const member = z.object({ user: reference });

export const integration = reference.extend({ integration_key: text, integration_email: text });
const urgency = z.object({ urgency: text }).nullish();

export const service = owned.extend({
  description: text,
  status: text,
  escalation_policy: reference.nullish(),
  integrations: many(integration),
  acknowledgement_timeout: z.number().nullish(),
  auto_resolve_timeout: z.number().nullish(),
  incident_urgency_rule: z
    .object({ type: text, urgency: text, during_support_hours: urgency, outside_support_hours: urgency })
    .nullish(),
  support_hours: z.object({ time_zone: text, start_time: text, end_time: text, days_of_week: many(z.int()) }).nullish(),
  scheduled_actions: many(z.object({ to_urgency: text })),
  alert_grouping_parameters: z.object({ type: text }).nullish(),
  auto_pause_notifications_parameters: z.object({ enabled: z.boolean().nullish() }).nullish(),
});
export type Service = z.infer<typeof service>;

export const policy = owned.extend({
  num_loops: z.int().nullish(),
  escalation_rules: many(
    z.object({
      escalation_delay_in_minutes: z.number().nullish(),
      targets: many(reference),
      escalation_rule_assignment_strategy: z.union([z.string(), z.object({ type: text })]).nullish(),
    }),
  ),
});
export type Policy = z.infer<typeof policy>;

export const entry = z.object({ start: time, end: time, user: reference });

const layer = z.object({
  name: text,
  start: time,
  end: time.nullish(),
  rotation_virtual_start: time,
  rotation_turn_length_seconds: z.number().positive(),
  users: many(member),
  restrictions: many(
    z.object({
      type: z.string(),
      start_time_of_day: z.string().regex(/^\d\d:\d\d(:\d\d)?$/),
      duration_seconds: z.number().positive(),
      // Sunday is 7, and 0 in some samples.
      start_day_of_week: z.int().min(0).max(7).nullish(),
    }),
  ),
});
export type Layer = z.infer<typeof layer>;

export const layerSchedule = owned.extend({
  description: text,
  schedule_layers: many(layer),
  final_schedule: z
    .object({ rendered_schedule_entries: many(entry), rendered_coverage_percentage: z.number().nullish() })
    .nullish(),
});

const shiftMember = z.object({ user_id: text });
const zonedTime = z.object({ date_time: z.string(), time_zone: text });

const event = z.object({
  name: text,
  start_time: zonedTime,
  end_time: zonedTime,
  effective_since: time.nullish(),
  effective_until: time.nullish(),
  recurrence: many(z.string()),
  assignment_strategy: z.object({ type: text, shifts_per_member: z.int().nullish(), members: many(shiftMember) }),
});
export type ShiftEvent = z.infer<typeof event>;

export const shiftSchedule = owned.extend({
  description: text,
  rotations: many(z.object({ events: many(event) })),
  final_schedule: z
    .object({
      computed_shift_assignments: many(
        z.object({ start_time: time, end_time: time, member: shiftMember, source: z.object({ type: text }).nullish() }),
      ),
    })
    .nullish(),
});

export class PagerDuty extends Source {
  constructor(access: Access, progress: Progress) {
    const accept = 'application/vnd.pagerduty+json;version=2';
    super('PagerDuty', access, { authorization: `Token token=${access.token}`, accept }, progress);
  }

  /** The value under `key` in the answer. */
  async one<Value>(path: string, key: string, schema: z.ZodType<Value>, query: Query = {}): Promise<Value> {
    return (await this.get(path, z.object({ [key]: schema }), query))[key] as Value;
  }

  /** Every page of a list, whose key is the last part of its path. */
  async all<Item>(path: string, item: z.ZodType<Item>, query: Query = {}): Promise<Item[]> {
    const key = path.slice(path.lastIndexOf('/') + 1);
    const items: Item[] = [];
    for (;;) {
      const limit = Math.min(PAGE, LONGEST_LIST - items.length);
      const schema = z.object({ [key]: z.array(item), more: z.boolean().nullish() });
      const page = await this.get(path, schema, { ...query, limit, offset: items.length });
      const found = page[key] as Item[];
      items.push(...found);
      if (!page.more) return items;
      if (found.length === 0 || items.length >= LONGEST_LIST) {
        throw new Refusal(
          'failed',
          `PagerDuty has more ${key} than the ${items.length} it lists. Nothing was changed.`,
        );
      }
      this.progress(`reading ${key} (${items.length})`);
    }
  }
}

export const labelOf = ({ name, summary, id }: Reference): string => name ?? summary ?? id;
export const pathOf = (...parts: string[]): string => `/${parts.map(encodeURIComponent).join('/')}`;
