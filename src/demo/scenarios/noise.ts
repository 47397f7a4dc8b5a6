// Alerts that cost sleep and get no answer, and the files for trying a cure on them.
import { HOUR, iso, MINUTE } from '../../contract/duration.ts';
import { type Cue, type Plot, VIEWER, type World } from '../scenario.ts';

/** Each ends by itself, and is back within the hour. */
const FLAPS = [-34 * HOUR, -34 * HOUR + 20 * MINUTE, -33 * HOUR, -33 * HOUR + 25 * MINUTE];
const SLOW_BACKUPS = [-49 * HOUR - 15 * MINUTE, -25 * HOUR - 15 * MINUTE, -HOUR - 15 * MINUTE];

const CANDIDATE = `# Meant to stop HighLoad waking the data team. \`tocsin replay -f new.yaml\` shows what else it would stop.
integrations:
  - name: prometheus
    type: alertmanager
    chain: low
    routes:
      - { match: 'severity="critical"', chain: critical }
      - { match: 'team="payments"', chain: checkout }
      - { match: 'team="data"' }
`;

const tests = (at: string): string => `config: team.yaml
tests:
  - name: a critical alert pages primary, then secondary
    at: ${at}
    integration: prometheus
    payload: { alerts: [{ status: firing, labels: { alertname: DiskFull, severity: critical } }] }
    expect:
      - { user: ${VIEWER}, channel: ntfy }
      - { destination: chat }
      - { user: ben, not_before: 8m, by: 8m }
  - name: a warning of no team reaches a person within the hour (it does not)
    at: ${at}
    integration: prometheus
    payload: { alerts: [{ status: firing, labels: { alertname: QueueDepth, severity: warning } }] }
    expect:
      - { destination: chat }
      - { user: ben, by: 1h }
`;

export function noise({ start, post }: World): Plot {
  function load(status: string): Promise<string> {
    const labels = { alertname: 'HighLoad', severity: 'warning', team: 'data', instance: 'db-3' };
    const alerts = [{ status, labels, annotations: { summary: 'The load average is above 8' } }];
    const message = { version: '4', status, groupKey: 'HighLoad', groupLabels: { alertname: 'HighLoad' }, alerts };
    return post('/integrations/v1/alertmanager/demo-prometheus/', message);
  }
  const backup = (status: string): Promise<string> =>
    post('/integrations/v1/formatted_webhook/demo-scripts/', {
      alert_uid: 'backup',
      title: 'Backup is running long',
      severity: 'info',
      state: status === 'firing' ? 'alerting' : 'ok',
    });
  const passing = (times: number[], lasts: number, send: (status: string) => Promise<string>): Cue[] =>
    times.flatMap((at) => [
      { at, run: () => send('firing') },
      { at: at + lasts, run: () => send('resolved') },
    ]);
  return {
    cues: [...passing(FLAPS, 5 * MINUTE, load), ...passing(SLOW_BACKUPS, 10 * MINUTE, backup)],
    files: { 'new.yaml': CANDIDATE, 'paging.test.yaml': tests(iso(start)) },
  };
}
