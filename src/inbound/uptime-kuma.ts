import { parseJson } from '../contract/json.ts';
import type { Alert, Signal } from '../engine/alerts/signal.ts';
import { labelsFromTags, listOf, tagsOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, fieldsOf, labelsOf, needFields, textOf, timeOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** Pending, 2, and maintenance, 3, are neither a fault nor its end. */
const STATUSES = new Map<string | undefined, Alert['status']>([
  ['0', 'firing'],
  ['1', 'resolved'],
]);

/** In a query, each object comes as JSON text. */
function objectOf(value: unknown): Fields {
  return fieldsOf(typeof value === 'string' ? parseJson(value) : value);
}

/** A test, or a warning that a certificate ends soon. */
function notice(text: string): Signal {
  const severity = / Testing$/.test(text) ? 'info' : undefined;
  return {
    grouping: text,
    title: text,
    message: '',
    alerts: [{ status: 'firing', severity, labels: {}, annotations: {} }],
  };
}

export function readUptimeKuma(payload: unknown): Signal {
  const body = needFields(payload);
  const [monitor, heartbeat] = [objectOf(body.monitor), objectOf(body.heartbeat)];
  if (heartbeat.status === undefined) return notice(textOf(body.msg) ?? '');
  const id = textOf(monitor.id ?? heartbeat.monitorID ?? monitor.name);
  const name = textOf(monitor.name) ?? `Monitor ${id}`;
  const status = STATUSES.get(textOf(heartbeat.status));
  const tags = tagsOf(
    listOf(monitor.tags).map((tag) => [fieldsOf(tag).name, fieldsOf(tag).value].filter(Boolean).join(':')),
  );
  const labels = { ...labelsFromTags(tags), ...labelsOf({ monitor: name, type: monitor.type }) };
  const link = textOf(monitor.url)?.replace(/\/\/[^/]*@/, '//');
  // The time is UTC, with no mark that says so.
  const at = timeOf(textOf(heartbeat.time)?.replace(/^(\S+) ([\d:.]+)$/, '$1T$2Z'));
  const times = status === 'resolved' ? { endsAt: at } : { startsAt: at };
  return {
    grouping: id,
    title: `${name} is down`,
    message: textOf(heartbeat.msg) ?? textOf(body.msg) ?? '',
    link,
    tags,
    alerts: status ? [{ fingerprint: id, status, labels, annotations: {}, link, ...times }] : [],
  };
}

export const uptimeKuma = defineSender({
  type: 'uptime_kuma',
  read: readUptimeKuma,
  ...onCallAddress(
    'uptime_kuma',
    { monitor: { id: 1, name: 'Shop' }, heartbeat: { status: 0 } },
    { fromQuery: (query) => (query.msg === undefined ? undefined : { ...query }) },
  ),
});
