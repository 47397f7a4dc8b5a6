// What is stored for alerts that came through Alertmanager's API: the message its webhook would have sent for them.
// So one set of templates and routes serves both ways in, and replay reads it like any other payload.

import { isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { append } from '../../contract/grouped.ts';
import type { Integration } from '../../contract/integrations.ts';
import type { Labels } from '../../contract/words.ts';
import { Prepared, sharedLabels } from '../alerts/prepare.ts';
import type { Alert, Arrival } from '../alerts/signal.ts';
import type { Change } from '../kernel.ts';

export const PROMETHEUS = 'prometheus';
export const ALL_LABELS = '...';
export const RESOLVE_TIMEOUT = '5m';
const GROUP_BY = ['alertname'];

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

/** For work on times, which the alerts of one request mostly share. */
export function rememberingLast<Given, Result>(work: (given: Given) => Result): (given: Given) => Result {
  let last: { given: Given; result: Result } | undefined;
  return (given) => {
    if (!last || given !== last.given) last = { given, result: work(given) };
    return last.result;
  };
}

export function groupLabelsOf(labels: Labels, { group_by = GROUP_BY }: PrometheusSettings): Labels {
  if (group_by.includes(ALL_LABELS)) return labels;
  return Object.fromEntries(
    group_by.flatMap((name) => (Object.hasOwn(labels, name) ? [[name, labels[name] ?? '']] : [])),
  );
}

const timeText = (time: number | undefined): string | undefined => isoOrNull(time) ?? undefined;
const [startText, endText] = [rememberingLast(timeText), rememberingLast(timeText)];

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
      startsAt: startText(startsAt),
      endsAt: endText(endsAt),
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
  const { routes = [], templates, group_by = GROUP_BY } = integration;
  if (!expired && (templates || routes.some(({ match }) => match === undefined))) {
    return ordered.map((alert) => arrivalOf([alert]));
  }
  const signals = new Map<string, Told[]>();
  for (const alert of ordered) {
    const route =
      routes.length > 0 && !expired && new Prepared(arrivalOf([alert]), integration, change.now).routing.key;
    const grouping = group_by.includes(ALL_LABELS) ? alert.fingerprint : group_by.map((name) => alert.labels[name]);
    const key = JSON.stringify([alert.status, route, grouping]);
    append(signals, key, alert);
  }
  return [...signals.values()].map(arrivalOf);
}
