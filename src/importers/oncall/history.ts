import { iso } from '../../contract/duration.ts';
import { MOST_PAST_GROUPS, type PastGroup } from '../../contract/history.ts';
import { shorten } from '../../contract/text.ts';
import type { Draft } from '../draft.ts';
import type { Report } from '../report.ts';
import { alertGroup, type OnCall } from './api.ts';

/** The resolved groups of the integrations in scope, oldest first. */
export async function readHistory(api: OnCall, draft: Draft, inScope: Set<string>): Promise<PastGroup[]> {
  const groups = await api.all('alert_groups/', alertGroup, { state: 'resolved', perpage: 100 });
  const who = (id: string | null | undefined): string | undefined => draft.label('users', id ?? '');
  return groups
    .filter(
      ({ state, integration_id }) => state === 'resolved' && (!draft.choices.only || inScope.has(integration_id ?? '')),
    )
    .filter(({ integration_id }) => !draft.choices.exclude?.includes(integration_id ?? ''))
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

/** Follows the config, in batches. If cut short, the next run completes it, since no group is added twice. */
export async function addHistory(draft: Draft, groups: PastGroup[], report: Report): Promise<void> {
  report.history = { found: groups.length, added: 0, too_old: 0 };
  for (let done = 0; report.applied && done < groups.length; done += MOST_PAST_GROUPS) {
    draft.progress('history', done, groups.length);
    const batch = groups.slice(done, done + MOST_PAST_GROUPS);
    const { added, too_old } = await draft.client.call('groups.import', { source: report.source, groups: batch });
    report.history.added += added;
    report.history.too_old += too_old;
  }
}
