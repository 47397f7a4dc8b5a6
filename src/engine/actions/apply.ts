import { actionsChanged } from '../../contract/actions/index.ts';
import { messageOf, type Path, type Problem } from '../../contract/errors.ts';
import type { Output, Parsed } from '../../contract/operations.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { Call, Change, Errand, View } from '../kernel.ts';
import { reportLoop } from '../loop-guard.ts';
import { seal } from '../secrets/cipher.ts';
import { Allowed } from './allowed.ts';
import { Checkout, pollInterval } from './checkouts.ts';
import {
  type ActionRow,
  type Definition,
  definitionIn,
  findAction,
  pathOf,
  placeOf,
  recountListeners,
} from './definitions.ts';
import { readActionsFile, refuseActions } from './read-file.ts';
import { environmentFor, unsetWarning } from './variables.ts';

type Applied = Output<'actions.apply'>;

const pollKey = (slug: string): string => `action poll ${slug}`;

/** Keeps a checkout current, so that a run seldom waits for git, and still has a copy when the repository is down. */
export const poll: Errand<string> = {
  kind: 'action.poll',
  concurrency: 2,
  async run(slug, { engine, signal }) {
    const view = await engine.view();
    const row = await findAction(view, slug);
    const git = row && definitionIn(view, row).git;
    if (!git) return async () => {};
    const checkout = Checkout.of(engine, git);
    try {
      (await Allowed.read(engine)).repository(git.url);
      await checkout.refresh(git, view.now, signal);
    } catch (error) {
      checkout.trouble = messageOf(error);
    }
    if (checkout.trouble) engine.parts.log.warn({ action: slug, why: checkout.trouble }, 'cannot fetch a repository');
    return async (change) => ({ retryAt: change.now + pollInterval(git) });
  },
};

/** What could only fail at 03:00 is refused now. Gives the warnings. */
async function checkOnHost(view: View, definitions: readonly Definition[]): Promise<Problem[]> {
  const [problems, warnings]: [Problem[], Problem[]] = [[], []];
  const allowed = await Allowed.read(view.engine);
  const known = view.config.names('teams');
  for (const definition of definitions) {
    const { outline, script, git, stdout, stderr } = definition;
    const check = async (path: Path, work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (error) {
        problems.push({ path: pathOf(outline, ...path), message: messageOf(error) });
      }
    };
    if (git) await check(['git_options', 'url'], () => allowed.repository(git.url));
    else if (script) await check(['script'], () => allowed.script(script));
    if (stdout) await check(['stdout'], () => allowed.output(stdout));
    if (stderr) await check(['stderr'], () => allowed.output(stderr));
    for (const team of outline.teams.filter((each) => !known.includes(each))) {
      const message = `there is no team "${team}", so it admits nobody${didYouMean(team, known)}`;
      warnings.push({ path: pathOf(outline, 'authorization', 'allowed_teams'), message });
    }
    for (const [name, value] of Object.entries(await environmentFor(view, definition))) {
      if (value === undefined) warnings.push({ path: pathOf(outline), message: unsetWarning(name) });
    }
  }
  return problems.length > 0 ? refuseActions(problems) : warnings;
}

function isCurrent(view: View, row: ActionRow, definition: Definition): boolean {
  try {
    return !row.stopped && JSON.stringify(definitionIn(view, row)) === JSON.stringify(definition);
  } catch {
    // Stored under a key that is lost; applying it again is the way out.
    return false;
  }
}

const MOST_STORED = 1000;

/** `pruned` names the sections, `on` and `callable`, in which an action that is not among `definitions` goes. */
async function changesFor(
  view: View,
  definitions: readonly Definition[],
  pruned: readonly string[],
): Promise<Applied['changes']> {
  const rows = await view.db.selectFrom('actions').selectAll().orderBy('slug').execute();
  const stored = new Map(rows.map((row) => [row.slug, row]));
  const changes: Applied['changes'] = [];
  for (const definition of definitions) {
    const { slug } = definition.outline;
    const row = stored.get(slug);
    stored.delete(slug);
    if (!row || !isCurrent(view, row, definition)) changes.push({ action: row ? 'update' : 'create', slug });
  }
  const gone = [...stored.values()].filter((row) => pruned.includes(String(pathOf(JSON.parse(row.definition))[0])));
  if (stored.size - gone.length + definitions.length > MOST_STORED)
    refuseActions([{ path: [], message: `there may be ${MOST_STORED} actions in all; delete some, or use --prune` }]);
  for (const { slug } of gone) changes.push({ action: 'delete', slug });
  return changes;
}

export async function storeActions(
  change: Change,
  changes: Applied['changes'],
  definitions: readonly Definition[] = [],
): Promise<void> {
  for (const { slug } of changes) {
    if ((await findAction(change, slug))?.stopped) await reportLoop(change, `action ${slug}`);
    const definition = definitions.find(({ outline }) => outline.slug === slug);
    if (definition?.git) change.dispatch(poll, slug, { pool: 'git', key: pollKey(slug) });
    else change.cancel(pollKey(slug));
    if (!definition) {
      await change.db.deleteFrom('actions').where('slug', '=', slug).execute();
      continue;
    }
    const row: ActionRow = {
      slug,
      definition: JSON.stringify(definition.outline),
      sealed: seal(change.engine, placeOf(slug), JSON.stringify(definition)),
      stopped: null,
      updated_at: change.now,
      updated_by: change.actor,
    };
    await change.put('actions', [row], ['slug']);
  }
  await recountListeners(change);
  if (changes.length > 0) change.emit(actionsChanged, { changes });
}

export async function applyActions({ file, dry_run, prune }: Parsed<'actions.apply'>, call: Call): Promise<Applied> {
  const { definitions, warnings } = readActionsFile(file);
  const view = await call.engine.view();
  warnings.push(...(await checkOnHost(view, definitions)));
  const pruned = prune ? Object.keys(file) : [];
  if (dry_run) return { dry_run, changes: await changesFor(view, definitions, pruned), warnings };
  return call.change(async (change) => {
    const changes = await changesFor(change, definitions, pruned);
    await storeActions(change, changes, definitions);
    return { dry_run, changes, warnings };
  });
}
