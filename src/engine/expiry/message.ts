// What is stored for alerts that came through Alertmanager's API: the message its webhook would have sent for them.
// So one set of templates and routes serves both ways in, and replay reads it like any other payload.
import { isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Integration } from '../../contract/integrations.ts';
import type { Labels } from '../../contract/words.ts';
import { Prepared, sharedLabels } from '../alerts/prepare.ts';
import type { Alert, Arrival } from '../alerts/signal.ts';
import type { Change } from '../kernel.ts';

export const PROMETHEUS = 'prometheus';
export const ALL_LABELS = '...';
export const RESOLVE_TIMEOUT = '5m';

export interface PrometheusSettings {
  group_by?: string[];
  resolve_timeout?: string;
}
export type Prometheus = Integration & PrometheusSettings;

/** One alert as it was posted. Whether it fires depends on when it is read. */
export interface Post extends Pick<Alert, 'labels' | 'annotations' | 'link' | 'startsAt' | 'endsAt'> {
  fingerprint: string;
}

export type Told = Post & Pick<Alert, 'status'>;

export function groupLabelsOf(labels: Labels, { group_by = ['alertname'] }: PrometheusSettings): Labels {
  if (group_by.includes(ALL_LABELS)) return labels;
  return Object.fromEntries(
    group_by.flatMap((name) => (Object.hasOwn(labels, name) ? [[name, labels[name] ?? '']] : [])),
  );
}

/** `expired` says that the alerts ran out, and that their sender reported no recovery. */
export function messageFor(integration: Prometheus, alerts: readonly Told[], expired = false): object {
  return {
    status: alerts.some(({ status }) => status === 'firing') ? 'firing' : 'resolved',
    expired: expired || undefined,
    groupLabels: groupLabelsOf(alerts[0]?.labels ?? {}, integration),
    commonLabels: sharedLabels(alerts),
    commonAnnotations: sharedLabels(alerts.map(({ annotations }) => ({ labels: annotations }))),
    alerts: alerts.map(({ status, labels, annotations, link, startsAt, endsAt, fingerprint }) => ({
      status,
      labels,
      annotations,
      startsAt: isoOrNull(startsAt) ?? undefined,
      endsAt: isoOrNull(endsAt) ?? undefined,
      generatorURL: link,
      fingerprint,
    })),
  };
}

/**
 * As few signals as route each alert just as it would be routed alone, since which alerts Prometheus puts in one
 * request is chance. A template or a route that reads the payload could tell the difference, so it gets one for each.
 */
export function arrivalsFor(
  change: Change,
  integration: Prometheus,
  alerts: readonly Told[],
  expired = false,
): Arrival[] {
  const read = change.engine.parts.senders.find(({ type }) => type === PROMETHEUS)?.read;
  if (!read) throw new Refusal('failed', `This build has no ${PROMETHEUS} sender.`);
  const arrivalOf = (together: readonly Told[]): Arrival => {
    const payload = messageFor(integration, together, expired);
    return { integration: integration.name, format: PROMETHEUS, payload, signal: read(payload, integration) };
  };
  // Firing ones first, so that a group does not end between one alert's recovery and another's start.
  const ordered = alerts.toSorted((a, b) => Number(a.status !== 'firing') - Number(b.status !== 'firing'));
  const { routes = [], templates } = integration;
  if (!expired && (templates || routes.some(({ match }) => match === undefined))) {
    return ordered.map((alert) => arrivalOf([alert]));
  }
  const signals = new Map<string, Told[]>();
  for (const alert of ordered) {
    const route =
      routes.length > 0 && !expired && new Prepared(arrivalOf([alert]), integration, change.now).routing.key;
    const key = JSON.stringify([alert.status, route, groupLabelsOf(alert.labels, integration)]);
    if (!signals.get(key)?.push(alert)) signals.set(key, [alert]);
  }
  return [...signals.values()].map(arrivalOf);
}
