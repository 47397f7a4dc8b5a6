import { millis } from '../../contract/duration.ts';
import { historyAdded } from '../../contract/history.ts';
import type { Handlers } from '../kernel.ts';
import { USUAL_RETENTION } from '../retention/index.ts';
import { GroupSet } from './group-set.ts';
import { blankGroup } from './tables.ts';

/** The groups arrive resolved and never change state, so no chain, webhook or workflow reacts to them. */
export const historyHandlers: Handlers = {
  'groups.import': ({ source, groups }, { change }) =>
    change(async (change) => {
      // Trimming would delete older ones at once, and every run would add them again.
      const oldest = change.now - millis(change.config.settings.retention ?? USUAL_RETENTION);
      const kept = groups.filter(({ resolved_at }) => Date.parse(resolved_at) >= oldest);
      const ids = kept.map(({ id }) => id);
      const here = await change.db.selectFrom('groups').select('id').where('id', 'in', ids).execute();
      const known = new Set(here.map(({ id }) => id));
      for (const { id, integration, title, alerts_count, ...past } of kept) {
        if (known.has(id)) continue;
        known.add(id);
        const identity = { integration, route: '', grouping_id: id, chain: null };
        const number = change.count('group');
        change.unit(GroupSet).add({
          ...blankGroup(number, Date.parse(past.created_at), identity),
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
      return { added: known.size - here.length, too_old: groups.length - kept.length };
    }),
};
