import { alertWithUid } from './formatted-webhook.ts';
import { onCallAddress } from './oncall-address.ts';
import { fieldsOf, prettyJson, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** Any JSON at all; templates give it meaning. */
export const webhook = defineSender({
  type: 'webhook',
  read(payload) {
    const body = fieldsOf(payload);
    return {
      grouping: textOf(body.alert_uid) ?? JSON.stringify(payload),
      title: 'Incident',
      message: prettyJson(payload),
      link: textOf(body.url),
      alerts: [alertWithUid(body)],
    };
  },
  ...onCallAddress('webhook', { alert_uid: 'disk', message: 'Disk full' }),
});
