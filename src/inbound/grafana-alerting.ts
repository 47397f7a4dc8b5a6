import { readAlertmanager, SAMPLE } from './alertmanager.ts';
import { onCallAddress } from './oncall-address.ts';
import { defineSender } from './sender.ts';

export const grafanaAlerting = defineSender({
  type: 'grafana_alerting',
  read: readAlertmanager,
  ...onCallAddress('grafana_alerting', SAMPLE),
});
