// Alert groups and incidents under Rootly's field names.
import { iso, isoOrNull } from '../../contract/duration.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { entriesNamedBy } from '../catalog/entries.ts';
import type { Config } from '../config/config.ts';

export type Fields = Record<string, unknown>;

const ALERT_STATUS = { firing: 'open', silenced: 'open', acknowledged: 'acknowledged', resolved: 'resolved' };
const INCIDENT_STATUS = {
  investigating: 'in_triage',
  identified: 'started',
  monitoring: 'mitigated',
  resolved: 'resolved',
  cancelled: 'cancelled',
};
const COLORS = { P1: '#d92d20', P2: '#f79009', P3: '#eaaa08', P4: '#2e90fa' };

function entries(config: Config, kind: string, names: readonly string[]): Fields[] {
  const more = kind === 'environments' && { color: null };
  return names.map((name) => ({ id: config.resource(kind, name)?.id ?? name, name, slug: name, ...more }));
}

export function alertFields(config: Config, group: GroupRow, now: number): Fields {
  const labels: Record<string, string> = JSON.parse(group.labels);
  const catalog = entriesNamedBy(config, labels);
  // With no catalog entry, the label itself still tells a script which service is meant.
  const named = (kind: string, label = ''): string[] => {
    const found = catalog.flatMap((entry) => (entry.kind === kind ? entry.name : []));
    return found.length > 0 ? found : label.split(',').flatMap((name) => name.trim() || []);
  };
  return {
    id: group.id,
    number: group.number,
    source: group.integration,
    summary: group.title,
    description: group.message,
    external_url: group.link,
    status: ALERT_STATUS[group.state],
    labels: { ...labels, severity: group.severity },
    started_at: iso(group.created_at),
    ended_at: isoOrNull(group.resolved_at),
    created_at: iso(group.created_at),
    updated_at: iso(now),
    services: entries(config, 'services', named('service', labels.service)),
    environments: entries(config, 'environments', named('environment', labels.environment ?? labels.env)),
  };
}

export function incidentFields(config: Config, incident: Incident): Fields {
  const { id, number, title, summary, status, severity, ended_at } = incident;
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['incident'];
  return {
    id,
    sequential_id: number,
    title,
    slug: words.join('-'),
    summary,
    status: INCIDENT_STATUS[status],
    kind: 'normal',
    private: false,
    detected_at: incident.started_at,
    acknowledged_at: incident.declared_at,
    started_at: incident.started_at,
    mitigated_at: incident.mitigated_at,
    resolved_at: status === 'resolved' ? ended_at : null,
    cancelled_at: status === 'cancelled' ? ended_at : null,
    created_at: incident.declared_at,
    updated_at: incident.updated_at,
    services: entries(config, 'services', incident.services),
    environments: entries(config, 'environments', incident.environments),
    functionalities: entries(config, 'functionalities', incident.functionalities),
    severity: { id: severity, name: severity, slug: severity.toLowerCase(), color: COLORS[severity] },
  };
}
