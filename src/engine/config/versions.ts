import { randomInt } from 'node:crypto';
import type { Db } from '../../store/tables.ts';
import type { Counters } from '../../store/transaction.ts';
import type { Change } from '../kernel.ts';
import { loadLanguagesFor } from './code.ts';
import { Config, type Resource } from './config.ts';

// Every version is kept, so that a past decision can be explained by the config that made it.
declare module '../../store/tables.ts' {
  interface Tables {
    resources: {
      id: string;
      from_version: number;
      /** The first version without this row; null while it holds. */
      to_version: number | null;
      kind: string;
      name: string;
      position: number;
      value: string;
    };
  }
}

export async function configAt(db: Db, version: number): Promise<Config> {
  const rows = await db
    .selectFrom('resources')
    .select(['id', 'kind', 'name', 'value'])
    .where('from_version', '<=', version)
    .where((row) => row.or([row('to_version', 'is', null), row('to_version', '>', version)]))
    .orderBy('position')
    .execute();
  const resources = rows.map((row) => ({ ...row, value: JSON.parse(row.value) }));
  await loadLanguagesFor(resources);
  return new Config(version, resources);
}

/** Stores `resources` as the next version, and makes it this change's config. */
export async function saveConfig(change: Change, resources: readonly Resource[]): Promise<void> {
  const version = change.count('config');
  // A version that is rolled back leaves its number to another, so caches go by this stamp instead.
  change.count('config_stamp', randomInt(2 ** 40) - (change.counters.config_stamp ?? 0));
  const [before, after] = [new Set(change.config.resources), new Set(resources)];
  const ended = [...before].filter((resource) => !after.has(resource)).map(({ id }) => id);
  const old = await change.db
    .updateTable('resources')
    .set({ to_version: version })
    .where('id', 'in', ended)
    .where('to_version', 'is', null)
    .returning(['id', 'position'])
    .execute();
  const positions = new Map(old.map(({ id, position }) => [id, position]));
  const rows = resources
    .filter((resource) => !before.has(resource))
    .map(({ id, kind, name, value }) => ({
      id,
      from_version: version,
      to_version: null,
      kind,
      name,
      position: positions.get(id) ?? change.count('resource'),
      value: JSON.stringify(value),
    }));
  await change.put('resources', rows);
  change.config = new Config(version, resources);
}

export class ConfigCache {
  // Two, since readers see the old version while a commit already has the new.
  private recent: { stamp: number | undefined; config: Config }[] = [];

  async current(db: Db, counters: Readonly<Counters>): Promise<Config> {
    const { config: version = 0, config_stamp: stamp } = counters;
    const known = this.recent.find((entry) => entry.stamp === stamp);
    if (known) return known.config;
    const config = await configAt(db, version);
    this.recent = [{ stamp, config }, ...this.recent.slice(0, 1)];
    return config;
  }
}
