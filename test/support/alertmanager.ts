export const alertmanager = { name: 'am', type: 'alertmanager', key: 'am-key' };
export const alertmanagerPath = '/integrations/v1/alertmanager/am-key/';

const UNSET = '0001-01-01T00:00:00Z';

export function firing(instance, severity = 'warning', more = {}) {
  const labels = { alertname: 'DiskFull', instance, severity };
  return { status: 'firing', labels, annotations: {}, startsAt: '2026-01-05T09:00:00Z', endsAt: UNSET, ...more };
}

export function resolved(instance, severity = 'warning', more = {}) {
  return firing(instance, severity, { status: 'resolved', endsAt: '2026-01-05T09:30:00Z', ...more });
}

/** A body of Alertmanager's webhook. */
export function notification(...alerts) {
  const status = alerts.some((alert) => alert.status === 'firing') ? 'firing' : 'resolved';
  return {
    version: '4',
    groupKey: '{}:{alertname="DiskFull"}',
    status,
    groupLabels: { alertname: 'DiskFull' },
    alerts,
  };
}
