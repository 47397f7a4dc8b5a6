import { millis } from '../../contract/duration.ts';
import { historyAdded, type PastGroup } from '../../contract/history.ts';
import { commitPlan, planningFor } from '../config/apply.ts';
import { loadLanguagesFor } from '../config/code.ts';
import { planDocument } from '../config/document.ts';
import type { Change, Handlers, View } from '../kernel.ts';
import { USUAL_RETENTION } from '../retention/index.ts';
import { GroupSet } from './group-set.ts';
import { blankGroup } from './tables.ts';

async function sift({ db, config, now }: View, groups: PastGroup[]): Promise<{ fresh: PastGroup[]; too_old: number }> {
  // Trimming would delete older ones at once, and every run would add them again.
  const oldest = now - millis(config.settings.retention ?? USUAL_RETENTION);
  const kept = groups.filter(({ resolved_at }) => Date.parse(resolved_at) >= oldest);
  const fresh = new Map(kept.map((group) => [group.id, group]));
  const here = await db
    .selectFrom('groups')
    .select('id')
    .where('id', 'in', [...fresh.keys()])
    .execute();
  for (const { id } of here) fresh.delete(id);
  return { fresh: [...fresh.values()], too_old: groups.length - kept.length };
}

/** It arrives resolved and never changes state, so no chain, webhook or workflow reacts to it. */
function add(change: Change, source: string, { id, integration, title, alerts_count, ...past }: PastGroup): void {
  const number = change.count('group');
  change.unit(GroupSet).add({
    ...blankGroup(number, Date.parse(past.created_at), { integration, route: '', grouping_id: id, chain: null }),
    id,
    title,
    alerts_count,
    state: 'resolved',
    severity: 'warning',
    team: change.config.get('integrations', integration)?.team ?? null,
    link: past.link ?? null,
    acknowledged_at: past.acknowledged_at ? Date.parse(past.acknowledged_at) : null,
    acknowledged_by: past.acknowledged_by ?? null,
    resolved_at: Date.parse(past.resolved_at),
    resolved_by: past.resolved_by ?? null,
  });
  change.emit(historyAdded, { source, id }, { group: number });
}

export const historyHandlers: Handlers = {
  async 'groups.import'({ source, groups, config, dry_run }, { engine, change }) {
    if (dry_run) {
      const { fresh, too_old } = await sift(await engine.view(), groups);
      return { added: fresh.map(({ id }) => id), too_old, applied: null };
    }
    await loadLanguagesFor(config);
    return change(async (change) => {
      const applied = config ? await commitPlan(change, planDocument(config, planningFor(change))) : null;
      const { fresh, too_old } = await sift(change, groups);
      for (const group of fresh) add(change, source, group);
      return { added: fresh.map(({ id }) => id), too_old, applied };
    });
  },
};
