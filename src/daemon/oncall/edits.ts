import { isDeepStrictEqual } from 'node:util';
import { formatProblem, Refusal } from '../../contract/errors.ts';
import { isFields } from '../../contract/json.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import { editConfig, renameResource } from '../../engine/config/apply.ts';
import type { Edit } from '../../engine/config/plan.ts';
import type { Writing } from './route.ts';

/** A request changes the fields that it names, and leaves the others. */
export function merged<Base extends Wire>(base: Base, body: Wire): Base {
  const changed = Object.entries(body).map(([key, value]) => {
    const old = Object.hasOwn(base, key) ? base[key] : undefined;
    return [key, isFields(old) && isFields(value) ? merged(old, value) : value];
  });
  return { ...base, ...Object.fromEntries(changed) };
}

/**
 * `stored`, changed only where two translations differ. So what OnCall has no field for, such as a layer's `only`,
 * outlasts an edit made through its API.
 */
export function patched<Value extends object>(stored: Value, before: object, after: object): Value {
  const [result, from, to] = [{ ...stored } as Wire, before as Wire, after as Wire];
  for (const key of new Set([...Object.keys(from), ...Object.keys(to)])) {
    const [held, old, fresh] = [result[key], from[key], to[key]];
    if (isDeepStrictEqual(old, fresh)) continue;
    if (fresh === undefined) delete result[key];
    else result[key] = isFields(held) && isFields(old) && isFields(fresh) ? patched(held, old, fresh) : fresh;
  }
  return result as Value;
}

/** The config's own refusals name its keys, not OnCall's fields. */
async function reworded(saving: Promise<unknown>): Promise<void> {
  try {
    await saving;
  } catch (error) {
    if (!(error instanceof Refusal) || error.problems.length === 0) throw error;
    const problems = error.problems.map((problem) =>
      problem.path[0] === 'name' ? problem : { path: [], message: formatProblem(problem) },
    );
    throw new Refusal('invalid', error.message, problems);
  }
}

export function edit({ view }: Writing, edits: Edit[]): Promise<void> {
  return reworded(editConfig(view, edits));
}

/** Whatever names the resource follows a new name. */
export function replace(writing: Writing, kind: string, name: string, value: { name: string }): Promise<void> {
  if (value.name === name) return edit(writing, [{ kind, name, value }]);
  return reworded(renameResource(writing.view, kind, name, value));
}

/** Adds a resource, and refuses a name that is taken. */
export function add(writing: Writing, kind: string, value: { name: string }, more: Edit[] = []): Promise<void> {
  return edit(writing, [{ kind, name: '', value }, ...more]);
}
