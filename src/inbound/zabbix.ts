import { formattedWebhook } from './formatted-webhook.ts';
import { onCallAddress } from './oncall-address.ts';
import { defineSender } from './sender.ts';

/** Zabbix's script for Grafana OnCall posts a formatted webhook. */
export const zabbix = defineSender({
  type: 'zabbix',
  read: formattedWebhook.read,
  ...onCallAddress('zabbix', { alert_uid: 'disk', title: 'Disk full' }),
});
