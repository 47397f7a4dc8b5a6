import { alertmanager } from './alertmanager.ts';
import { formattedWebhook } from './formatted-webhook.ts';
import { grafanaAlerting } from './grafana-alerting.ts';
import { healthchecks } from './healthchecks.ts';
import { heron } from './heron.ts';
import type { Sender } from './sender.ts';
import { tracestax } from './tracestax.ts';
import { webhook } from './webhook.ts';

/** Every integration type. */
export const senders: readonly Sender[] = [
  // At Grafana OnCall's addresses.
  alertmanager,
  formattedWebhook,
  grafanaAlerting,
  webhook,
  // Workers and their jobs.
  tracestax,
  // Pulses.
  healthchecks,
  heron,
];
