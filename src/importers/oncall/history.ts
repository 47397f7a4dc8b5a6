import { DAY, iso } from '../../contract/duration.ts';
import type { PastGroup } from '../../contract/history.ts';
import { shorten } from '../../contract/text.ts';
import type { Draft } from '../draft.ts';
import { alertGroup, type OnCall } from './api.ts';

/** The resolved groups of the integrations in scope that opened at `since` or later, oldest first. */
export async function readHistory(
  api: OnCall,
  draft: Draft,
  inScope: Set<string>,
  since: number,
): Promise<PastGroup[]> {
  const started_at = [since, draft.choices.now + DAY].map((at) => iso(at).slice(0, 19)).join('_');
  const groups = await api.all('alert_groups/', alertGroup, {
    state: 'resolved',
    perpage: 100,
    ...(since > 0 && { started_at }),
  });
  const who = (id: string | null | undefined): string | undefined => draft.label('users', id ?? '');
  return groups
    .filter(
      ({ state, integration_id }) => state === 'resolved' && (!draft.choices.only || inScope.has(integration_id ?? '')),
    )
    .filter(
      ({ integration_id, created_at }) => created_at >= since && !draft.choices.exclude?.includes(integration_id ?? ''),
    )
    .sort((a, b) => a.created_at - b.created_at)
    .map((group) => ({
      id: group.id,
      integration: draft.label('integrations', group.integration_id ?? '') ?? 'oncall',
      title: shorten(group.title ?? '', 500),
      link: /^https?:\/\/\S{1,4000}$/.test(group.permalinks?.web ?? '')
        ? (group.permalinks?.web ?? undefined)
        : undefined,
      alerts_count: group.alerts_count ?? 0,
      created_at: iso(group.created_at),
      acknowledged_at: group.acknowledged_at ? iso(group.acknowledged_at) : undefined,
      acknowledged_by: who(group.acknowledged_by),
      resolved_at: iso(group.resolved_at ?? group.created_at),
      resolved_by: who(group.resolved_by),
    }));
}
