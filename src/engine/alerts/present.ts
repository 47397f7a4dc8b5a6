import { iso, isoOrNull } from '../../contract/duration.ts';
import type { Group, GroupAlert, GroupCounts, GroupDetail } from '../../contract/groups.ts';
import { mutedNext } from '../../contract/mutes.ts';
import { timeline } from '../../store/event-log.ts';
import type { View } from '../kernel.ts';
import { noSuchGroup } from './group-set.ts';
import { type AlertRow, firingCount, type GroupRow } from './tables.ts';
import { wakesAt } from './timers.ts';

/** What comes next for a group that is not paging. Escalation fills it in for those that are. */
function restingNext(view: View, row: GroupRow): Group['next'] {
  if (row.state === 'resolved') return null;
  if (row.attached_to !== null) return { at: null, text: `follows #${row.attached_to}` };
  if (row.state === 'firing') {
    if (row.held_by === null) return null;
    return { at: isoOrNull(row.held_until), text: row.held_by === 'debug' ? 'debug mode ends' : 'first page' };
  }
  if (row.muted_by !== null) {
    return { at: isoOrNull(row.silenced_until), text: mutedNext(JSON.parse(row.muted_by), row.silenced_until) };
  }
  const at = isoOrNull(wakesAt(view, row));
  if (row.state === 'silenced') return { at, text: at ? 'wakes' : 'stays silent' };
  return { at, text: at ? `with ${row.acknowledged_by}, pages again` : `with ${row.acknowledged_by}` };
}

export function groupOf(view: View, row: GroupRow): Group {
  return {
    id: row.id,
    number: row.number,
    state: row.state,
    severity: row.severity,
    title: row.title,
    message: row.message,
    link: row.link,
    image: row.image,
    labels: JSON.parse(row.labels),
    integration: row.integration,
    team: row.team,
    chain: row.chain,
    alerts_count: row.alerts_count,
    firing_count: firingCount(row),
    created_at: iso(row.created_at),
    last_alert_at: iso(row.last_alert_at),
    acknowledged_at: isoOrNull(row.acknowledged_at),
    acknowledged_by: row.acknowledged_by,
    silenced_at: isoOrNull(row.silenced_at),
    silenced_by: row.silenced_by,
    silenced_until: isoOrNull(row.silenced_until),
    muted_by: row.muted_by === null ? undefined : JSON.parse(row.muted_by),
    resolved_at: isoOrNull(row.resolved_at),
    resolved_by: row.resolved_by,
    attached_to: row.attached_to,
    template_error: row.template_error,
    paged: JSON.parse(row.paged),
    next: restingNext(view, row),
  };
}

/** Groups as clients see them, with what every feature has to add. */
export async function presentGroups(view: View, rows: readonly GroupRow[]): Promise<Group[]> {
  const groups = rows.map((row) => groupOf(view, row));
  if (groups.length > 0) for (const feature of view.engine.features) await feature.annotate?.(view, groups);
  return groups;
}

export async function groupsNumbered(view: View, numbers: readonly number[]): Promise<Group[]> {
  return presentGroups(view, await view.db.selectFrom('groups').selectAll().where('number', 'in', numbers).execute());
}

export function groupCounts({ counters }: View): GroupCounts {
  const { groups_firing = 0, groups_acknowledged = 0, groups_silenced = 0 } = counters;
  return { firing: groups_firing, acknowledged: groups_acknowledged, silenced: groups_silenced };
}

function alertOf(row: AlertRow): GroupAlert {
  const { fingerprint, status, severity, link, count } = row;
  // A sender whose clock is ahead must not give an alert a negative age.
  const startsAt = Math.min(row.starts_at ?? row.first_seen_at, row.last_seen_at);
  return {
    fingerprint,
    status,
    severity,
    labels: JSON.parse(row.labels),
    annotations: JSON.parse(row.annotations),
    link,
    count,
    starts_at: iso(startsAt),
    ends_at: status === 'resolved' ? iso(Math.max(startsAt, row.ends_at ?? row.last_seen_at)) : null,
    last_seen_at: iso(row.last_seen_at),
  };
}

export async function groupDetail(view: View, number: number): Promise<GroupDetail> {
  const { db } = view;
  const [group] = await groupsNumbered(view, [number]);
  if (!group) throw noSuchGroup(number);
  const alerts = db.selectFrom('alerts').selectAll().where('group_number', '=', number).orderBy('status').orderBy('id');
  const signals = db.selectFrom('signals').where('group_number', '=', number).orderBy('id', 'desc');
  const latest = await signals.select('payload').limit(1).executeTakeFirst();
  const attached = await db.selectFrom('groups').select('number').where('attached_to', '=', number).execute();
  return {
    ...group,
    alerts: (await alerts.limit(1000).execute()).map(alertOf),
    timeline: await timeline(db, { group: number }),
    payload: latest ? JSON.parse(latest.payload) : null,
    arrivals: (await signals.select('at').limit(500).execute()).reverse().map(({ at }) => iso(at)),
    attached: attached.map((row) => row.number),
  };
}
