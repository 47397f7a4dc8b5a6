import { CATALOG, type CatalogEntry, type CatalogKind } from '../../contract/catalog.ts';
import type { Labels } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';

export const CATALOG_KINDS = Object.keys(CATALOG) as CatalogKind[];

function bySlug(config: Config): Map<string, CatalogEntry> {
  const entries = CATALOG_KINDS.flatMap((list) =>
    config.list(list).map(({ name, team = null, runbook = null }) => ({ kind: CATALOG[list], name, team, runbook })),
  );
  return new Map(entries.map((entry) => [`${entry.kind}:${entry.name.toLowerCase()}`, entry]));
}

/** The entries that these labels name, services first. A label may list several, with commas. */
export function entriesNamedBy(config: Config, labels: Labels): CatalogEntry[] {
  const catalog = config.derive(bySlug);
  if (catalog.size === 0) return [];
  const { service, functionality, environment = labels.env } = labels;
  const named = Object.entries({ service, functionality, environment }).flatMap(
    ([kind, names]) =>
      names?.split(',').flatMap((name) => catalog.get(`${kind}:${name.trim().toLowerCase()}`) ?? []) ?? [],
  );
  return [...new Set(named)];
}

export function owningTeam(config: Config, labels: Labels): string | null {
  return entriesNamedBy(config, labels).find(({ team }) => team)?.team ?? null;
}
