import { iso, isoOrNull } from '../../contract/duration.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import type { Labels } from '../../contract/words.ts';
import type { GroupRow, SignalRow } from '../alerts/tables.ts';
import type { View } from '../kernel.ts';
import { idsIn, integrationId, numberedId, routeId } from './ids.ts';

/** What OnCall calls an alert is one payload as it came. */
export function onCallAlert({ id, at, payload }: Pick<SignalRow, 'id' | 'at' | 'payload'>, groupId: string): Wire {
  return { id: numberedId('A', id), alert_group_id: groupId, created_at: iso(at), payload: JSON.parse(payload) };
}

/** An alert group as Grafana OnCall's API and webhooks give it. */
export async function onCallGroup({ db, config }: View, row: GroupRow): Promise<Wire> {
  const ids = idsIn(config);
  const signals = db.selectFrom('signals').select(['id', 'at', 'payload']).where('group_number', '=', row.number);
  const last = await signals.orderBy('id', 'desc').limit(1).executeTakeFirst();
  return {
    id: row.id,
    number: row.number,
    integration_id: integrationId(config, row.integration),
    route_id: routeId(config, row.integration, row.route),
    team_id: ids('teams', row.team),
    alerts_count: row.alerts_count,
    state: row.state,
    title: row.title,
    created_at: iso(row.created_at),
    acknowledged_at: isoOrNull(row.acknowledged_at),
    acknowledged_by: ids('users', row.acknowledged_by),
    resolved_at: isoOrNull(row.resolved_at),
    resolved_by: ids('users', row.resolved_by),
    silenced_at: isoOrNull(row.silenced_at),
    labels: Object.entries(JSON.parse(row.labels) as Labels).map(([key, value]) => ({
      key: { id: key, name: key },
      value: { id: value, name: value },
    })),
    last_alert: last ? onCallAlert(last, row.id) : null,
    permalinks: { slack: null, slack_app: null, telegram: null, web: null },
  };
}
