import type { SelectQueryBuilder } from 'kysely';
import { DIRECT_PAGE } from '../../contract/targets.ts';
import type { Labels } from '../../contract/words.ts';
import type { Tables } from '../../store/tables.ts';
import type { AlertRow } from '../alerts/tables.ts';
import type { Config } from '../config/config.ts';
import { PROMETHEUS } from '../expiry/message.ts';
import type { View } from '../kernel.ts';

const COLUMNS = [
  'alerts.id',
  'alerts.group_number',
  'alerts.integration',
  'alerts.fingerprint',
  'alerts.severity',
  'alerts.labels',
  'groups.title',
] as const;

type Found = Pick<AlertRow, 'id' | 'group_number' | 'integration' | 'fingerprint' | 'severity' | 'labels'> & {
  title: string;
};

/** A firing alert as matchers see it. */
export interface Subject {
  id: number;
  group: number;
  integration: string;
  fingerprint: string;
  labels: Labels;
}

/**
 * Many senders give no labels, so the group's title and our severity stand in for the two that people match on.
 * Prometheus's alerts are left as they came: a matcher must mute no more here than it does in Alertmanager.
 */
export function subjectOf(config: Config, found: Found): Subject {
  const { id, group_number: group, integration, fingerprint, severity, title } = found;
  const sent: Labels = JSON.parse(found.labels);
  const exact = config.get('integrations', integration)?.type === PROMETHEUS;
  return { id, group, integration, fingerprint, labels: exact ? sent : { alertname: title, severity, ...sent } };
}

/** A person who pages another means it, whatever matchers someone has left standing. */
export const canBeMuted = ({ integration }: Subject): boolean => integration !== DIRECT_PAGE;

type Query = SelectQueryBuilder<Tables, 'alerts' | 'groups', Found>;

/** The firing alerts of open groups. */
export function firingAlerts({ db }: View): Query {
  return db
    .selectFrom('groups')
    .innerJoin('alerts', 'alerts.group_number', 'groups.number')
    .select(COLUMNS)
    .where('groups.resolved_at', 'is', null)
    .where('alerts.status', '=', 'firing');
}

/** Oldest first. */
export async function openGroupNumbers({ db }: View, integration?: string): Promise<number[]> {
  const open = db.selectFrom('groups').select('number').where('resolved_at', 'is', null);
  const rows = await (integration === undefined ? open : open.where('integration', '=', integration)).execute();
  return rows.map(({ number }) => number).sort((a, b) => a - b);
}

const GROUPS_AT_ONCE = 200;

export function* inSteps(numbers: readonly number[]): Generator<number[]> {
  for (let start = 0; start < numbers.length; start += GROUPS_AT_ONCE)
    yield numbers.slice(start, start + GROUPS_AT_ONCE);
}

export async function subjectsIn(view: View, groups: readonly number[]): Promise<Subject[]> {
  if (groups.length === 0) return [];
  const rows = await firingAlerts(view).where('groups.number', 'in', groups).orderBy('alerts.id').execute();
  return rows.map((row) => subjectOf(view.config, row));
}

/** The newest firing alert of each group: most groups are shown to be unmuted by that one alone. */
export async function newestIn(view: View, groups: readonly number[]): Promise<Subject[]> {
  if (groups.length === 0) return [];
  const newest = view.db
    .selectFrom('groups as each')
    .where('each.number', 'in', groups)
    .select((query) =>
      query
        .selectFrom('alerts as its')
        .select('its.id')
        .whereRef('its.group_number', '=', 'each.number')
        .where('its.status', '=', 'firing')
        .orderBy('its.id', 'desc')
        .limit(1)
        .as('id'),
    );
  const ids = (await newest.execute()).flatMap(({ id }) => id ?? []);
  const rows = await firingAlerts(view).where('alerts.id', 'in', ids).execute();
  return rows.map((row) => subjectOf(view.config, row));
}
