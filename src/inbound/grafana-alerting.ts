import { z } from 'zod';
import { MINUTE, SECOND } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import { secret } from '../contract/fields.ts';
import { type HttpRequest, header } from '../contract/http.ts';
import { lines } from '../contract/text.ts';
import { webLink } from '../engine/alerts/prepare.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import { readAlertmanager, SAMPLE } from './alertmanager.ts';
import { listOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { fieldsOf, isFields, labelsOf, textOf } from './payload.ts';
import { defineSender } from './sender.ts';
import { checkSignature } from './signature.ts';

const OLDEST_SIGNATURE = 5 * MINUTE;
const headerName = z.string().regex(/^[\w-]{1,100}$/, "a header's name is letters, digits and -");

export const grafanaSettings = {
  secret: secret().optional().describe("The contact point's HMAC secret"),
  signature_header: headerName.optional().describe('X-Grafana-Alerting-Signature unless set'),
  timestamp_header: headerName.optional().describe('As in the contact point, if it has one'),
};
export type GrafanaSettings = z.infer<z.ZodObject<typeof grafanaSettings>>;

export function checkGrafanaSignature(request: HttpRequest, settings: GrafanaSettings, now: number): void {
  const { secret: key, signature_header = 'X-Grafana-Alerting-Signature', timestamp_header } = settings;
  if (!key) return;
  const stamp = timestamp_header && header(request, timestamp_header.toLowerCase());
  if (timestamp_header && !(Math.abs(now - Number(stamp) * SECOND) <= OLDEST_SIGNATURE)) {
    const fault = stamp ? "is more than 5m from tocsin's time; check both clocks" : 'is missing; set it in Grafana';
    throw new Refusal('unauthorized', `The ${timestamp_header} header ${fault}.`);
  }
  checkSignature(request, signature_header, key, stamp ? `${stamp}:` : '');
}

/** Alertmanager's body, with the values that crossed the threshold and links to the panel. */
export function readGrafanaAlerting(payload: unknown): Signal {
  const signal = readAlertmanager(payload);
  const { alerts, groupLabels } = fieldsOf(payload);
  const items = listOf(alerts).filter(isFields);
  const shown = items.find(({ status }) => status !== 'resolved') ?? items[0] ?? {};
  const values = Object.entries(labelsOf(shown.values)).map(([name, value]) => `${name}=${value}`);
  const measured = values.join(', ') || textOf(shown.valueString);
  const links = ['generator', 'panel', 'dashboard', 'silence'].flatMap((text) => {
    const href = webLink(textOf(shown[`${text}URL`]));
    return href ? [{ href, text }] : [];
  });
  // A policy that groups by nothing puts unlike alerts in one message, so each is named.
  const names = new Set(signal.alerts.flatMap(({ labels }) => labels.alertname ?? []));
  const unlike = names.size > 1 && Object.keys(fieldsOf(groupLabels)).length === 0;
  return {
    ...signal,
    title: unlike ? [...names].join(', ') : signal.title,
    message: lines(signal.message, measured && `values: ${measured}`),
    link: links.find(({ text }) => text !== 'silence')?.href,
    links,
  };
}

export const grafanaAlerting = defineSender<GrafanaSettings>({
  type: 'grafana_alerting',
  settings: grafanaSettings,
  read: readGrafanaAlerting,
  ...onCallAddress<GrafanaSettings>('grafana_alerting', SAMPLE, { verify: checkGrafanaSignature }),
});
