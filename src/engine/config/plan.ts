import { isDeepStrictEqual } from 'node:util';
import { formatProblem, messageOf, type Path, type Problem, Refusal } from '../../contract/errors.ts';
import { MISSING, MOST_PROBLEMS, parseWithProblems } from '../../contract/problems.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { newId } from '../ids.ts';
import type { ConfigKind } from '../kernel.ts';
import { compiled } from './code.ts';
import { Config, type Resource, singular } from './config.ts';
import { kindNamed } from './kinds.ts';
import { type Mark, marksIn } from './marks.ts';
import { withStoredSecrets } from './secrets.ts';
import { mendSpelling } from './spelling.ts';

/** Sets one resource; with no `value`, deletes it. */
export interface Edit {
  kind: string;
  /** Its present name. A `value` with another name renames it. */
  name: string;
  value?: unknown;
  /** Where it stands in the user's document, for errors. */
  path?: Path;
}

export interface Planning {
  kinds: readonly ConfigKind[];
  current: Config;
  now: number;
  /** Without a daemon, what is stored is unknown: an omitted secret or section may well be there. */
  offline?: { sections: string[] };
}

export interface Plan {
  resources: Resource[];
  changed: { before?: Resource; after?: Resource }[];
  warnings: Problem[];
  /** Where each edited resource stands in the user's document, by id. */
  paths: Map<string, Path>;
}

/** In one section, however many files or calls made them. */
export const MOST_PER_KIND = 10_000;

export function refuseConfig(problems: Problem[]): never {
  // A schedule that names someone in two layers is one thing to mend.
  const distinct = [...new Map(problems.map((problem) => [formatProblem(problem), problem])).values()].slice(
    0,
    MOST_PROBLEMS,
  );
  throw new Refusal('invalid', distinct.map(formatProblem).join('\n'), distinct);
}

/** Works out the config that these edits give, or refuses them all with everything that is wrong. */
export function planEdits(edits: readonly Edit[], planning: Planning): Plan {
  const planner = new Planner(planning);
  for (const edit of edits) planner.take(edit);
  return planner.finish();
}

class Planner {
  private readonly errors: Problem[] = [];
  private readonly warnings: Problem[] = [];
  private readonly changed: Plan['changed'] = [];
  private readonly byId: Map<string, Resource>;
  private readonly edited = new Map<Resource, Path>();
  /** Named in the edits, even if not readable, so that one mistake is not also reported wherever it is named. */
  private readonly named = new Set<string>();
  private unreadable = false;

  constructor(private readonly planning: Planning) {
    this.byId = new Map(planning.current.resources.map((resource) => [resource.id, resource]));
  }

  take({ kind, name, value: given, path = [] }: Edit): void {
    const { kinds, current } = this.planning;
    const before = current.resource(kind, name);
    if (given === undefined) {
      if (before && this.byId.delete(before.id)) this.changed.push({ before });
      return;
    }
    this.stopWhenFull();
    const { schema, complete } = kindNamed(kinds, kind);
    const spelled = structuredClone(given);
    for (const mended of mendSpelling(schema, spelled))
      this.warnings.push({ message: mended.message, path: [...path, ...mended.path] });
    const parsed = parseWithProblems(schema, withStoredSecrets(schema, spelled, before?.value));
    const newName = (parsed.value as { name?: string } | undefined)?.name ?? name;
    if (newName && (this.named.has(`${kind}/${newName}`) || (newName !== name && current.resource(kind, newName)))) {
      this.errors.push({ path: [...path, 'name'], message: `there is already a ${singular(kind)} "${newName}"` });
    }
    this.named.add(`${kind}/${newName}`);
    if (parsed.problems) {
      this.reportUnreadable(parsed.problems, [...marksIn(schema, spelled)], path);
      return;
    }
    const value = JSON.parse(JSON.stringify(complete ? complete(parsed.value, before?.value) : parsed.value));
    const same = before && isDeepStrictEqual(before.value, value);
    const after = same ? before : { kind, name: newName, id: before?.id ?? newId(), value };
    if (!same) this.changed.push({ before, after });
    this.byId.set(after.id, after);
    this.edited.set(after, path);
  }

  finish(): Plan {
    const resources = [...this.byId.values()];
    const config = new Config(this.planning.current.version + 1, resources);
    for (const { kind } of this.planning.kinds) {
      if (config.names(kind).length > MOST_PER_KIND)
        this.errors.push({ path: [kind], message: `there may be at most ${MOST_PER_KIND}; delete some` });
    }
    for (const resource of resources) this.checkMarks(resource, config);
    if (this.errors.length === 0 && !this.unreadable) {
      for (const [resource, path] of this.edited) this.checkRules(resource, path, config);
    }
    if (this.errors.length > 0) refuseConfig(this.errors);
    const paths = new Map([...this.edited].map(([{ id }, path]) => [id, path]));
    return { resources, changed: this.changed, warnings: this.warnings, paths };
  }

  /** No more would be shown, and each costs a search for what was meant. Some may be repeats, hence the margin. */
  private stopWhenFull(): void {
    if (this.errors.length >= 4 * MOST_PROBLEMS) refuseConfig(this.errors);
  }

  private reportUnreadable(problems: Problem[], marks: Mark[], base: Path): void {
    this.unreadable = true;
    for (const { path, message } of problems) {
      const secret = marks.some((mark) => mark.secret && isDeepStrictEqual(mark.path, path));
      const at = [...base, ...path];
      if (secret && message === MISSING && this.planning.offline) {
        this.warnings.push({ path: at, message: 'is left out, so the daemon must have it stored already' });
      } else {
        this.errors.push({ path: at, message: secret ? message.replace(/, found [^;]*/, '') : message });
      }
    }
  }

  private checkMarks(resource: Resource, config: Config): void {
    const base = this.edited.get(resource);
    for (const mark of marksIn(kindNamed(this.planning.kinds, resource.kind).schema, resource.value)) {
      if (typeof mark.value !== 'string') continue;
      this.stopWhenFull();
      const path = base ? [...base, ...mark.path] : [];
      const user = `${singular(resource.kind)} "${resource.name}"`;
      if (mark.names) this.checkName(mark.names, mark.value, config, { path, user, edited: Boolean(base) });
      const paged = mark.paged ? config.resource('users', mark.value) : undefined;
      if (paged && config.get('users', paged.name)?.role === 'viewer') {
        const message = `${mark.value} is a viewer, and viewers are never paged, but ${user} names them; give them the receiver role`;
        const demoted = base ? undefined : this.edited.get(paged);
        this.errors.push({ path: demoted ? [...demoted, 'role'] : path, message });
      }
      if (!mark.language || !base) continue;
      try {
        compiled[mark.language as keyof typeof compiled](mark.value);
      } catch (error) {
        this.errors.push({ path, message: messageOf(error) });
      }
    }
  }

  private checkName(
    kind: string,
    name: string,
    config: Config,
    at: { path: Path; user: string; edited: boolean },
  ): void {
    if (config.resource(kind, name) || this.named.has(`${kind}/${name}`)) return;
    const { current, offline } = this.planning;
    const { path, user } = at;
    const what = `${singular(kind)} "${name}"`;
    if (current.resource(kind, name)) {
      this.errors.push({ path, message: `${what} cannot be deleted: ${user} still uses it` });
    } else if (offline && !offline.sections.includes(kind)) {
      this.warnings.push({ path, message: `${what} is not in this file, so the daemon must have it already` });
    } else if (at.edited) {
      this.errors.push({ path, message: `there is no ${what}${didYouMean(name, config.names(kind))}` });
    }
  }

  private checkRules({ kind, name, value }: Resource, base: Path, config: Config): void {
    const { kinds, current, now } = this.planning;
    kindNamed(kinds, kind).check?.(value, {
      config,
      current,
      previous: current.resource(kind, name)?.value,
      now,
      refuse: (path, message) => this.errors.push({ path: [...base, ...path], message }),
      warn: (path, message) => this.warnings.push({ path: [...base, ...path], message }),
    });
  }
}
