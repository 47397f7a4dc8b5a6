import type { Kind, Resources, Settings } from '../../contract/config.ts';
import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';

export interface Resource {
  kind: string;
  name: string;
  /** Stays the same through edits and renames. */
  id: string;
  value: unknown;
}

export const SETTINGS = 'settings';

/** `chains` holds a `chain`. */
export function singular(kind: string): string {
  return kind.replace(/ies$/, 'y').replace(/s$/, '').replaceAll('_', ' ');
}

/** One version of the config. It never changes, so whatever is worked out from it can be kept with it. */
export class Config {
  private readonly kinds = new Map<string, Map<string, Resource>>();
  private readonly worked = new Map<unknown, unknown>();

  constructor(
    readonly version: number,
    readonly resources: readonly Resource[],
  ) {
    for (const resource of resources) {
      const names = this.kinds.get(resource.kind) ?? new Map();
      this.kinds.set(resource.kind, names.set(resource.name, resource));
    }
  }

  get settings(): Settings {
    return this.resource(SETTINGS, SETTINGS)?.value ?? {};
  }

  resource(kind: string, name: string): Resource | undefined {
    return this.kinds.get(kind)?.get(name);
  }

  names(kind: string): string[] {
    return [...(this.kinds.get(kind)?.keys() ?? [])];
  }

  get<K extends Kind>(kind: K, name: string): Resources[K] | undefined {
    return this.resource(kind, name)?.value as Resources[K] | undefined;
  }

  /** For a name that a person gave. */
  need<K extends Kind>(kind: K, name: string): Resources[K] {
    const found = this.get(kind, name);
    if (found) return found;
    throw new Refusal('not_found', `There is no ${singular(kind)} "${name}"${didYouMean(name, this.names(kind))}.`);
  }

  /** In the order they were made. */
  list<K extends Kind>(kind: K): Resources[K][] {
    return [...(this.kinds.get(kind)?.values() ?? [])].map((resource) => resource.value as Resources[K]);
  }

  /** `work(this)`, done once for this version. Pass a function declared at the top of a module. */
  derive<Result>(work: (config: Config) => Result): Result {
    if (!this.worked.has(work)) this.worked.set(work, work(this));
    return this.worked.get(work) as Result;
  }
}
