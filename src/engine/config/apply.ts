import { type Applied, type ConfigChange, configChanged } from '../../contract/config.ts';
import type { Problem } from '../../contract/errors.ts';
import type { Change, ConfigKind, Review, View } from '../kernel.ts';
import { loadLanguagesFor } from './code.ts';
import { Config, type Resource } from './config.ts';
import { kindNamed } from './kinds.ts';
import { marksIn, setAt, valueAt } from './marks.ts';
import { type Edit, type Plan, type Planning, planEdits, refuseConfig } from './plan.ts';
import { withoutSecrets } from './secrets.ts';
import { saveConfig } from './versions.ts';

export function planningFor({ engine, config, now }: View): Planning {
  return { kinds: engine.kinds, current: config, now };
}

/** Changes the config from code, under the same checks as a file. */
export async function editConfig(change: Change, edits: readonly Edit[]): Promise<Applied> {
  await loadLanguagesFor(edits);
  return commitPlan(change, planEdits(edits, planningFor(change)));
}

/** Replaces a resource with `value`, whose name may be new; whatever named it follows. */
export async function renameResource(
  change: Change,
  kind: string,
  from: string,
  value: { name: string },
): Promise<Applied> {
  const renamed = (resource: Resource, original: unknown): unknown => {
    const copy = structuredClone(original);
    for (const mark of marksIn(kindNamed(change.engine.kinds, resource.kind).schema, original)) {
      if (mark.names === kind && mark.value === from) setAt(copy, mark.path, value.name);
    }
    return copy;
  };
  const edits = change.config.resources.flatMap((resource): Edit[] => {
    const itself = resource.kind === kind && resource.name === from;
    const after = renamed(resource, itself ? value : resource.value);
    const touched = itself || JSON.stringify(after) !== JSON.stringify(resource.value);
    return touched ? [{ kind: resource.kind, name: resource.name, value: after }] : [];
  });
  const plan = planEdits(edits, planningFor(change));
  return commitPlan(change, plan, from === value.name ? undefined : { kind, from, to: value.name });
}

/** Has each feature check a plan against its own tables, and gives the plan with their warnings. */
export async function reviewPlan(view: View, plan: Plan): Promise<Plan> {
  const errors: Problem[] = [];
  const warnings = [...plan.warnings];
  const review: Review = {
    config: new Config(view.config.version + 1, plan.resources),
    kinds: new Set(plan.changed.flatMap(({ before, after }) => (after ?? before)?.kind ?? [])),
    refuse: (message) => errors.push({ path: [], message }),
    warn: (id, message) => warnings.push({ path: plan.paths.get(id) ?? [], message }),
  };
  for (const feature of view.engine.features) await feature.review?.(view, review);
  if (errors.length > 0) refuseConfig(errors);
  return { ...plan, warnings };
}

export async function commitPlan(
  change: Change,
  plan: Plan,
  renamed?: { kind: string; from: string; to: string },
): Promise<Applied> {
  const reviewed = await reviewPlan(change, plan);
  if (plan.changed.length > 0) await saveConfig(change, plan.resources);
  const result = describePlan(change, reviewed, false);
  const changes = result.changes.map(({ action, kind, name }) => ({ action, kind, name }));
  if (changes.length > 0)
    change.emit(configChanged, { version: result.version, changes, renamed }, { subject: 'config' });
  return result;
}

export function describePlan({ engine, config }: View, { changed, warnings }: Plan, dryRun: boolean): Applied {
  return {
    dry_run: dryRun,
    version: config.version,
    changes: changed.map((each) => masked(engine.kinds, each)),
    warnings,
  };
}

function masked(kinds: readonly ConfigKind[], { before, after }: Plan['changed'][number]): ConfigChange {
  const { kind = '', name = '' } = after ?? before ?? {};
  const { schema } = kindNamed(kinds, kind);
  const mask = (secret: unknown, path: (string | number)[]): string =>
    before && valueAt(before.value, path) !== secret ? '(new secret)' : '(secret)';
  return {
    action: before ? (after ? 'update' : 'delete') : 'create',
    kind,
    name,
    before: before ? withoutSecrets(schema, before.value, mask) : null,
    after: after ? withoutSecrets(schema, after.value, mask) : null,
  };
}
