import { DAY, SECOND } from '../../contract/duration.ts';
import type { Integration, Route } from '../../contract/integrations.ts';
import { shorten } from '../../contract/text.ts';
import { cleanName, type Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { unless } from '../source.ts';
import { clockOf, lengthOf, windowOf } from '../words.ts';
import { integration, labelOf, type PagerDuty, type Policy, pathOf, type Service } from './api.ts';
import { quietSteps, urgentSteps } from './policies.ts';

const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const SEVERE = 'severity="critical"';

interface Hours {
  zone: string;
  days: number[];
  opens: number;
  length: number;
}

function hoursOf({ support_hours: hours }: Service): Hours | undefined {
  const [opens = 0, closes = 0] = [hours?.start_time, hours?.end_time].map((at) => Date.parse(`1970-01-01T${at}Z`));
  if (!hours?.days_of_week.length || Number.isNaN(opens + closes)) return undefined;
  const days = hours.days_of_week.map((day) => (day + 6) % 7);
  return { zone: hours.time_zone ?? 'UTC', days, opens, length: (closes - opens + DAY) % DAY || DAY };
}

/** A Jinja condition. Hours past midnight belong to the day on which they opened. */
function withinHours({ zone, days, opens, length }: Hours): string {
  const local = (format: string): string =>
    `(time() | datetimeformat_as_timezone("${format}", ${JSON.stringify(zone)}))`;
  const on = (later: number): string => `${local('%a')} in ${JSON.stringify(days.map((d) => DAYS[(d + later) % 7]))}`;
  const [now, from, to] = [local('%H:%M'), clockOf(opens).slice(0, 5), clockOf(opens + length).slice(0, 5)];
  if (opens + length < DAY) return `${on(0)} and "${from}" <= ${now} < "${to}"`;
  return `(${on(0)} and ${now} >= "${from}" or ${on(1)} and ${now} < "${to}")`;
}

/** Urgency is a choice between chains: the policy's own, or one that pages once by people's default rules. */
function routingOf(
  draft: Draft,
  service: Service,
  policy: Policy,
  high: string,
): Pick<Integration, 'routes' | 'chain'> {
  const derived = (name: string, steps: (subject: Subject) => object[]): string => {
    const subject = { kind: 'chains', id: policy.id, name };
    if (!draft.entries.some(({ kind, value }) => kind === 'chains' && value.name === name)) {
      draft.add(subject, { team: draft.use('teams', policy.teams[0]?.id), steps: steps(subject) });
    }
    return name;
  };
  const low = (): string => derived(`${high} (low urgency)`, (subject) => quietSteps(draft, policy, subject));
  const choose = (urgency: string | null | undefined, quiet: () => string): { severe?: string; chain: string } => {
    if (urgency === 'severity_based') return { severe: high, chain: quiet() };
    return { chain: urgency === 'low' ? quiet() : high };
  };
  const rule = service.incident_urgency_rule;
  const hours = rule?.type === 'use_support_hours' ? hoursOf(service) : undefined;
  const routes: Route[] = [];
  let quiet = low;
  if (hours) {
    const { severe, chain } = choose(rule?.during_support_hours?.urgency, low);
    const isSevere = '(payload.get("payload", {}).get("severity", "") | lower) in ["critical", "error"]';
    if (severe) routes.push({ jinja: `{{ ${withinHours(hours)} and ${isSevere} }}`, chain: severe });
    routes.push({ jinja: `{{ ${withinHours(hours)} }}`, chain });
  }
  if (hours && service.scheduled_actions.some(({ to_urgency }) => to_urgency === 'high')) {
    const during = { windows: [windowOf(hours.days, hours.opens, hours.length)], timezone: hours.zone };
    quiet = () =>
      derived(`${draft.label('services', service.id)} (outside support hours)`, (subject) =>
        urgentSteps(draft, policy, subject, [...quietSteps(draft, policy, subject), { during }]),
      );
  }
  const { severe, chain } = choose(hours ? rule?.outside_support_hours?.urgency : rule?.urgency, quiet);
  if (severe) routes.push({ match: SEVERE, chain: severe });
  return { routes: routes.length > 0 ? routes : undefined, chain };
}

export interface ServiceContext {
  api: PagerDuty;
  draft: Draft;
  policies: Policy[];
  /** Where senders post today. */
  eventsUrl: string;
}

/** A service becomes an entry in the catalog, and an integration for each of its keys. */
export async function convertService(context: ServiceContext, service: Service, subject: Subject): Promise<void> {
  const { api, draft, policies, eventsUrl } = context;
  if (service.status === 'disabled') return draft.skip(subject, 'it is disabled in PagerDuty');
  if (service.status === 'maintenance') draft.skip(subject, 'its maintenance window: see `tocsin maintenance`');
  const grouping = service.alert_grouping_parameters?.type;
  if (grouping) draft.skip(subject, `${grouping} alert grouping: alerts group by dedup_key, or templates.grouping_id`);
  if (service.auto_pause_notifications_parameters?.enabled) draft.skip(subject, 'auto-pause: see group_wait');

  const policy = policies.find(({ id }) => id === service.escalation_policy?.id);
  const chain = draft.use('chains', policy?.id);
  if (!chain) draft.skip(subject, 'its escalation policy: it is excluded, or hidden from this token');
  const team = draft.use('teams', service.teams[0]?.id);
  const timeout = (seconds: number | null | undefined): string | undefined =>
    seconds ? lengthOf(seconds * SECOND) : undefined;
  const common = {
    description: service.description ? shorten(service.description, 1000) : undefined,
    team,
    ...(policy && chain && routingOf(draft, service, policy, chain)),
    ack_timeout: timeout(service.acknowledgement_timeout),
    resolve_after_quiet: timeout(service.auto_resolve_timeout),
  };
  draft.add(subject, { team });

  if (service.integrations.length === 0)
    draft.add({ ...subject, kind: 'integrations' }, { type: 'pagerduty', ...common });
  for (const listed of service.integrations) {
    const path = pathOf('services', service.id, 'integrations', listed.id);
    const whole = listed.integration_key || listed.integration_email;
    const full = whole
      ? listed
      : await api.one(path, 'integration', integration).catch(unless([403, 404], () => listed));
    const { type, integration_key, integration_email: email } = full;
    const twins = service.integrations.filter((other) => labelOf(other) === labelOf(listed)).length > 1;
    const suffix = ` (${shorten(cleanName(twins ? listed.id : labelOf(listed), listed.id), 24)})`;
    const own = {
      kind: 'integrations',
      id: listed.id,
      name: subject.name + (service.integrations.length > 1 ? suffix : ''),
    };
    const byMail = Boolean(email) || Boolean(type?.includes('email'));
    const key = (email?.split('@')[0] ?? integration_key) || undefined;
    if (!key) draft.note(own, 'PagerDuty does not show its key to this token, so it has a new one');
    if (byMail) draft.note(own, 'its email filters and parsers are not imported');
    else if (!type?.startsWith('events_api_v2')) draft.note(own, 'its sender must post Events API v2 to /v2/enqueue');
    // Mail states no severity, and PagerDuty takes that for high urgency.
    const kind = byMail ? { type: 'inbound_email', default_severity: 'critical' } : { type: 'pagerduty' };
    draft.add(own, { ...kind, key, ...common }, { address: email ?? (byMail ? undefined : eventsUrl) });
  }
}
