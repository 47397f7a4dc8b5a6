import type { Signal } from '../engine/alerts/signal.ts';
import { readAlertmanager } from './alertmanager.ts';
import { readSns } from './amazon-sns.ts';
import { readDatadog } from './datadog.ts';
import { readGrafana } from './grafana.ts';
import { readSentry } from './sentry.ts';
import { readUptimeKuma } from './uptime-kuma.ts';

/** The built-in transposers, by the name in their address. Each is tocsin's own reader for that sender. */
export const BUILT_IN = new Map<string, (payload: unknown) => Signal>([
  ['alertmanager', readAlertmanager],
  ['aws-sns', readSns],
  ['cloudwatch', readSns],
  ['datadog', readDatadog],
  ['grafana', readGrafana],
  ['sentry', readSentry],
  ['uptime-kuma', readUptimeKuma],
]);
