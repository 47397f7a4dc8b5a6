import { lines } from '../contract/text.ts';
import type { Alert, Signal } from '../engine/alerts/signal.ts';
import { readAlertmanager } from './alertmanager.ts';
import { listOf } from './details.ts';
import {
  checkGrafanaSignature,
  type GrafanaSettings,
  grafanaSettings,
  readGrafanaAlerting,
} from './grafana-alerting.ts';
import { onCallAddress } from './oncall-address.ts';
import { fieldsOf, isFields, labelsOf, needFields, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** Legacy alerting. A Grafana that was upgraded keeps its address, so the unified body is read here too. */
export function readGrafana(payload: unknown): Signal {
  const body = needFields(payload);
  if (Array.isArray(body.alerts)) return readGrafanaAlerting(body);
  if (body.state === undefined && isFields(body.labels)) return readAlertmanager(body);
  const name = textOf(body.ruleName);
  // Rule ids are unique within an organisation only, and test notifications have id 0.
  const key = body.ruleId ? `${textOf(body.orgId) ?? 1}/${textOf(body.ruleId)}` : (name ?? textOf(body.title));
  const state = textOf(body.state)?.toLowerCase();
  const matches = listOf(body.evalMatches).map(fieldsOf);
  const link = textOf(body.ruleUrl);
  const alert: Alert = {
    fingerprint: key,
    status: state === 'ok' ? 'resolved' : 'firing',
    labels: labelsOf({ alertname: name, ...fieldsOf(body.tags) }),
    annotations: labelsOf({ summary: body.message, state }),
    link,
  };
  return {
    grouping: key,
    title: textOf(body.title) ?? name ?? '',
    message: lines(
      textOf(body.message),
      ...matches.slice(0, 100).map(({ metric, value }) => `${textOf(metric) ?? 'value'}: ${textOf(value) ?? 'none'}`),
    ),
    link,
    image: textOf(body.imageUrl),
    alerts: state === 'pending' || state === 'paused' ? [] : [alert],
  };
}

export const grafana = defineSender<GrafanaSettings>({
  type: 'grafana',
  settings: grafanaSettings,
  read: readGrafana,
  ...onCallAddress<GrafanaSettings>(
    'grafana',
    { ruleId: 1, title: 'Disk full', state: 'alerting' },
    { verify: checkGrafanaSignature },
  ),
});
