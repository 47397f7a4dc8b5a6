import type { Alert } from '../engine/alerts/signal.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, labelsOf, needFields, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** The one alert in a body with `alert_uid` and `state`. A top-level severity counts as a label. */
export function alertWithUid(body: Fields): Alert {
  const { severity, priority, level } = body;
  return {
    fingerprint: textOf(body.alert_uid),
    status: textOf(body.state)?.toLowerCase() === 'ok' ? 'resolved' : 'firing',
    labels: { ...labelsOf({ severity, priority, level }), ...labelsOf(body.labels) },
    annotations: labelsOf(body.annotations),
  };
}

export const formattedWebhook = defineSender({
  type: 'formatted_webhook',
  read(payload) {
    const body = needFields(payload);
    return {
      grouping: textOf(body.alert_uid),
      title: textOf(body.title) ?? '',
      message: textOf(body.message) ?? '',
      link: textOf(body.link_to_upstream_details),
      image: textOf(body.image_url),
      alerts: [alertWithUid(body)],
    };
  },
  ...onCallAddress('formatted_webhook', { alert_uid: 'disk', title: 'Disk full' }),
});
