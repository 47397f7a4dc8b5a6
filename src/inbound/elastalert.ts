import { alertWithUid } from './formatted-webhook.ts';
import { onCallAddress } from './oncall-address.ts';
import { needFields, prettyJson, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** The body is the matched document, plus whatever the rule's static payload adds. */
export const elastalert = defineSender({
  type: 'elastalert',
  read(payload) {
    const body = needFields(payload);
    return {
      grouping: textOf(body.alert_uid),
      title: textOf(body.title) ?? textOf(body.rule_name) ?? 'Incident',
      message: prettyJson(body),
      alerts: [alertWithUid(body)],
    };
  },
  ...onCallAddress('elastalert', { alert_uid: 'errors', title: 'Too many errors' }),
});
