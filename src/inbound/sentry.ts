import { z } from 'zod';
import { secret } from '../contract/fields.ts';
import { lines } from '../contract/text.ts';
import type { Alert, Signal } from '../engine/alerts/signal.ts';
import { listOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, fieldsOf, isFields, labelsOf, needFields, prettyJson, textOf } from './payload.ts';
import { defineSender } from './sender.ts';
import { checkSignature } from './signature.ts';

const settings = {
  secret: secret().optional().describe("The Sentry integration's client secret"),
  alert_rules_only: z.boolean().optional().describe('Issue and error hooks close groups, and open none'),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const ISSUE_ACTIONS = new Map<unknown, Alert['status']>([
  ['created', 'firing'],
  ['unresolved', 'firing'],
  ['resolved', 'resolved'],
  ['archived', 'resolved'],
  ['ignored', 'resolved'],
]);

/** An issue, or an event in it. With no `status` it is news that changes nothing. */
function aboutIssue(id: unknown, subject: Fields, status: Alert['status'] | undefined, rule?: unknown): Signal {
  const key = textOf(id) && `issue ${textOf(id)}`;
  const { level, environment, project, culprit } = subject;
  const pairs = listOf(subject.tags).filter((tag): tag is [string, unknown] => Array.isArray(tag));
  const named = { level, environment, project: isFields(project) ? project.slug : project, rule };
  const labels = { ...labelsOf(Object.fromEntries(pairs)), ...labelsOf(named) };
  const link = textOf(subject.web_url ?? subject.permalink ?? subject.url);
  return {
    grouping: key,
    title: textOf(subject.title) ?? textOf(subject.message) ?? '',
    message: lines(textOf(fieldsOf(subject.metadata).value), textOf(culprit)),
    link,
    alerts: status ? [{ fingerprint: key, status, labels, annotations: labelsOf({ culprit }), link }] : [],
  };
}

function aboutMetric(action: unknown, data: Fields): Signal {
  const incident = fieldsOf(data.metric_alert);
  const rule = fieldsOf(incident.alert_rule);
  const key = `metric ${textOf(incident.id) ?? textOf(rule.id)}`;
  const link = textOf(data.web_url);
  const alert: Alert = {
    fingerprint: key,
    status: action === 'resolved' ? 'resolved' : 'firing',
    severity: action === 'critical' || action === 'warning' ? action : undefined,
    labels: labelsOf({ rule: rule.name, environment: rule.environment, project: listOf(incident.projects).join(',') }),
    annotations: {},
    link,
  };
  const title = textOf(incident.title) ?? textOf(rule.name) ?? textOf(data.description_title) ?? '';
  return { grouping: key, title, message: textOf(data.description_text) ?? '', link, alerts: [alert] };
}

/** The body tells its resource as surely as the Sentry-Hook-Resource header does, and only the body is stored. */
export function readSentry(payload: unknown, { alert_rules_only }: Settings = {}): Signal {
  const body = needFields(payload);
  if (!isFields(body.data)) return aboutIssue(body.id, { ...fieldsOf(body.event), ...body }, 'firing');
  const { event, issue, error, metric_alert, triggered_rule } = body.data;
  if (isFields(metric_alert)) return aboutMetric(body.action, body.data);
  if (isFields(event)) return aboutIssue(event.issue_id, event, 'firing', triggered_rule);
  const stated = ISSUE_ACTIONS.get(body.action);
  const status = alert_rules_only && stated === 'firing' ? undefined : stated;
  if (isFields(issue)) return aboutIssue(issue.id, issue, status);
  if (isFields(error)) return aboutIssue(error.issue_id, error, status);
  return { title: '', message: prettyJson(body.data), alerts: [] };
}

export const sentry = defineSender<Settings>({
  type: 'sentry',
  settings,
  read: readSentry,
  ...onCallAddress<Settings>(
    'sentry',
    { action: 'triggered', data: { event: { issue_id: '1', title: 'TypeError' } } },
    { verify: (request, { secret: key }) => key && checkSignature(request, 'Sentry-Hook-Signature', key) },
  ),
});
