import { Refusal } from '../contract/errors.ts';
import type { Labels } from '../contract/words.ts';
import type { Alert, Signal } from '../engine/alerts/signal.ts';
import { fingerprintOf } from './fingerprint.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, fieldsOf, isFields, labelsOf, needFields, textOf, timeOf } from './payload.ts';
import { defineSender } from './sender.ts';

const MOST_ALERTS = 10_000;

function alertOf(item: Fields, groupStatus: unknown): Alert {
  const labels = labelsOf(item.labels);
  const resolved = (item.status ?? groupStatus) === 'resolved';
  return {
    fingerprint: textOf(item.fingerprint) ?? fingerprintOf(labels),
    status: resolved ? 'resolved' : 'firing',
    labels,
    annotations: labelsOf(item.annotations),
    link: textOf(item.generatorURL),
    startsAt: timeOf(item.startsAt),
    endsAt: resolved ? timeOf(item.endsAt) : undefined,
  };
}

/** `DiskFull (db-1, eu)`: the alert's name, then the other labels that it is grouped by. */
export function titleOf({ alertname, ...others }: Labels, fallbackName?: string): string {
  const name = alertname ?? fallbackName;
  const values = Object.values(others).join(', ');
  return name && values ? `${name} (${values})` : (name ?? values);
}

/** What a person reads first: the summary, the description, then the other annotations, such as a runbook. */
export function messageOf({ summary, description, message, ...others }: Labels): string {
  const rest = Object.entries(others).flatMap(([name, value]) => (name.startsWith('__') ? [] : [`${name}: ${value}`]));
  return [...new Set([summary, description, message, ...rest])].filter(Boolean).join('\n');
}

/** Alertmanager's webhook, which Grafana's alerting sends too. */
export function readAlertmanager(payload: unknown): Signal {
  const body = needFields(payload);
  const items = Array.isArray(body.alerts) ? body.alerts.filter(isFields) : [];
  if (items.length > MOST_ALERTS) {
    throw new Refusal('too_large', `A message may hold ${MOST_ALERTS} alerts; set max_alerts on the receiver.`);
  }
  // With no list of alerts, the body itself is the alert.
  const lone = {
    ...body,
    labels: body.labels ?? body.commonLabels,
    annotations: body.annotations ?? body.commonAnnotations,
  };
  const alerts = (items.length > 0 ? items : [lone]).map((item) => alertOf(item, body.status));
  const first = alerts.find(({ status }) => status === 'firing') ?? alerts[0];
  const groupLabels = labelsOf(body.groupLabels);
  const named = Object.keys(groupLabels).length > 0;
  return {
    grouping: textOf(body.groupKey) ?? fingerprintOf(named ? groupLabels : (alerts[0]?.labels ?? {})),
    title:
      titleOf(groupLabels, textOf(fieldsOf(body.commonLabels).alertname) ?? first?.labels.alertname) ||
      (textOf(body.title) ?? ''),
    message: messageOf({ ...first?.annotations, ...labelsOf(body.commonAnnotations) }) || (textOf(body.message) ?? ''),
    link: alerts[0]?.link,
    image: textOf(items[0]?.imageURL),
    labels: isFields(body.commonLabels) ? labelsOf(body.commonLabels) : undefined,
    alerts,
    restates: true,
    // Alerts cut from the list get no recovery of their own.
    closesAll: body.status === 'resolved' && (items.length === 0 || Number(body.truncatedAlerts) > 0),
  };
}

export const SAMPLE = { alerts: [{ labels: { alertname: 'DiskFull', severity: 'critical' } }] };

export const alertmanager = defineSender({
  type: 'alertmanager',
  read: readAlertmanager,
  ...onCallAddress('alertmanager', SAMPLE),
});
