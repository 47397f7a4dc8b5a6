import { type Problem, Refusal } from '../../contract/errors.ts';
import { MOST_PROBLEMS } from '../../contract/problems.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { ConfigKind } from '../kernel.ts';
import { type Config, SETTINGS } from './config.ts';
import { valueAt } from './marks.ts';
import { type Edit, MOST_PER_KIND, type Plan, type Planning, planEdits, refuseConfig } from './plan.ts';
import { withoutSecrets } from './secrets.ts';

type Document = Record<string, unknown>;

/** A setting that a file leaves out keeps its value; `null` removes it. */
function settingsEdit(current: Config, given: unknown): Edit {
  const isMap = typeof given === 'object' && !Array.isArray(given);
  const merged = Object.entries({ ...current.settings, ...(isMap ? given : {}) }).filter(([, value]) => value !== null);
  return { kind: SETTINGS, name: SETTINGS, path: [SETTINGS], value: isMap ? Object.fromEntries(merged) : given };
}

/**
 * Plans a config file. With `prune`, each section that the file has is made to hold what it lists and no more,
 * but for `prune.keepUser`, so that nobody locks themselves out.
 */
export function planDocument(document: Document, planning: Planning, prune?: { keepUser: string }): Plan {
  const { current } = planning;
  const known = planning.kinds.map(({ kind }) => kind);
  const problems: Problem[] = [];
  const edits: Edit[] = [];
  for (const [kind, section] of Object.entries(document)) {
    if (problems.length >= MOST_PROBLEMS) refuseConfig(problems);
    const items = section ?? [];
    if (!known.includes(kind)) {
      // `x-` keys are a place for YAML anchors.
      if (!kind.startsWith('x-'))
        problems.push({ path: [kind], message: `unknown key "${kind}"${didYouMean(kind, known)}` });
    } else if (kind === SETTINGS) {
      edits.push(settingsEdit(current, section));
    } else if (!Array.isArray(items) || items.length > MOST_PER_KIND) {
      problems.push({
        path: [kind],
        message: `expected a list of at most ${MOST_PER_KIND}, each item starting with "- name:"`,
      });
    } else {
      const names = items.map((item) => String(valueAt(item, ['name']) ?? '').normalize());
      edits.push(...items.map((value, index) => ({ kind, name: names[index] ?? '', value, path: [kind, index] })));
      const kept = new Set(kind === 'users' ? [...names, prune?.keepUser] : names);
      if (prune) edits.push(...current.names(kind).flatMap((name) => (kept.has(name) ? [] : [{ kind, name }])));
    }
  }
  try {
    const plan = planEdits(edits, planning);
    if (problems.length === 0) return plan;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    problems.push(...error.problems);
  }
  return refuseConfig(problems);
}

export function exportDocument(kinds: readonly ConfigKind[], config: Config): Document {
  const document: Document = {};
  for (const { kind, schema } of kinds) {
    const values = config.resources
      .filter((each) => each.kind === kind)
      .map(({ value }) => withoutSecrets(schema, value));
    if (values.length > 0) document[kind] = kind === SETTINGS ? values[0] : values;
  }
  return document;
}
