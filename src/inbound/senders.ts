import { alertmanager } from './alertmanager.ts';
import { amazonSns } from './amazon-sns.ts';
import { datadog } from './datadog.ts';
import { elastalert } from './elastalert.ts';
import { email } from './email.ts';
import { fireHydrant } from './firehydrant.ts';
import { formattedWebhook } from './formatted-webhook.ts';
import { grafana } from './grafana.ts';
import { grafanaAlerting } from './grafana-alerting.ts';
import { healthchecks } from './healthchecks.ts';
import { heron } from './heron.ts';
import { kapacitor } from './kapacitor.ts';
import { opsgenie } from './opsgenie.ts';
import { pagerDuty } from './pagerduty.ts';
import { prometheus } from './prometheus.ts';
import type { Sender } from './sender.ts';
import { sentry } from './sentry.ts';
import { tracestax } from './tracestax.ts';
import { uptimeKuma } from './uptime-kuma.ts';
import { webhook } from './webhook.ts';
import { zabbix } from './zabbix.ts';

/** Every integration type. */
export const senders: readonly Sender[] = [
  // At Grafana OnCall's addresses.
  alertmanager,
  amazonSns,
  datadog,
  elastalert,
  formattedWebhook,
  grafana,
  grafanaAlerting,
  kapacitor,
  sentry,
  uptimeKuma,
  webhook,
  zabbix,
  // At the addresses of the products they stand in for.
  email,
  fireHydrant,
  opsgenie,
  pagerDuty,
  // In Alertmanager's place.
  prometheus,
  // Workers and their jobs.
  tracestax,
  // Pulses.
  healthchecks,
  heron,
];
