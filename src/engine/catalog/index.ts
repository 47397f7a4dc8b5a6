import { CATALOG, catalogEntryConfig } from '../../contract/catalog.ts';
import type { Feature } from '../kernel.ts';
import { sightOf } from '../teams/sight.ts';
import { CATALOG_KINDS, entriesNamedBy } from './entries.ts';

/** Links follow from a group's labels, so an entry added later finds the groups that are open already. */
export const catalog: Feature = {
  kinds: () => CATALOG_KINDS.map((kind) => ({ kind, schema: catalogEntryConfig })),
  async annotate({ config }, groups) {
    for (const group of groups) {
      const entries = entriesNamedBy(config, group.labels);
      if (entries.length > 0) group.catalog = entries;
    }
  },
  handlers: {
    async 'catalog.list'(_, { engine, caller }) {
      const { config, db } = await engine.view();
      const sight = sightOf(config, caller);
      const listed = CATALOG_KINDS.flatMap((list) =>
        config.list(list).map(({ name, team = null, runbook = null, description = null }) => {
          return { kind: CATALOG[list], name, team, runbook, description, groups: [] as number[] };
        }),
      );
      const byName = new Map(listed.map((entry) => [`${entry.kind}:${entry.name}`, entry]));
      const open = db
        .selectFrom('groups')
        .select(['number', 'labels'])
        .where('resolved_at', 'is', null)
        .where(sight.groups);
      for (const { number, labels } of await open.orderBy('urgency').orderBy('number', 'desc').execute()) {
        for (const { kind, name } of entriesNamedBy(config, JSON.parse(labels))) {
          byName.get(`${kind}:${name}`)?.groups.push(number);
        }
      }
      return listed.filter(({ team }) => !sight.hidesTeam(team));
    },
  },
};
