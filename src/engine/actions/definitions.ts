import { ROOTLY_EVENTS, type RootlyEvent, type WrittenAction } from '../../contract/actions/file.ts';
import type { ActionOutline } from '../../contract/actions/index.ts';
import { type Path, Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { Change, View } from '../kernel.ts';
import { unseal } from '../secrets/cipher.ts';

export type GitSource = NonNullable<WrittenAction['git_options']>;

/** An action with the file's defaults filled in. */
export interface Definition
  extends Pick<WrittenAction, 'script' | 'http' | 'parameters' | 'env' | 'flags' | 'args' | 'stdout' | 'stderr'> {
  outline: ActionOutline;
  git?: GitSource;
}

export interface ActionRow {
  slug: string;
  /** Its outline, as JSON. */
  definition: string;
  /** The whole definition, encrypted: files hold tokens in headers and addresses. */
  sealed: string;
  stopped: string | null;
  updated_at: number;
  updated_by: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    actions: ActionRow;
  }
}

export const placeOf = (slug: string): string => `action "${slug}"`;

export function definitionIn({ engine }: View, row: ActionRow): Definition {
  return JSON.parse(unseal(engine, placeOf(row.slug), row.sealed));
}

export function findAction({ db }: View, slug: string): Promise<ActionRow | undefined> {
  return db.selectFrom('actions').selectAll().where('slug', '=', slug).executeTakeFirst();
}

export async function needAction(view: View, slug: string): Promise<ActionRow> {
  const row = await findAction(view, slug);
  if (row) return row;
  const slugs = (await view.db.selectFrom('actions').select('slug').execute()).map((each) => each.slug);
  throw new Refusal('not_found', `There is no action "${slug}"${didYouMean(slug, slugs)}.`);
}

/** Where it stands in its file. */
export function pathOf({ offered, slug }: ActionOutline, ...rest: Path): Path {
  return [offered === 'automatic' ? 'on' : 'callable', slug, ...rest];
}

/** Each piece of Liquid, with its place in the action. */
export function templatesOf({ parameters, http }: Definition): [Path, string][] {
  const within = (map: Record<string, string | undefined>, ...path: Path): [Path, string][] =>
    Object.entries(map).flatMap(([key, source]): [Path, string][] => (source ? [[[...path, key], source]] : []));
  return [
    ...within(parameters, 'parameters'),
    ...within({ url: http?.url, body: http?.body }, 'http'),
    ...within(http?.headers ?? {}, 'http', 'headers'),
    ...within(http?.params ?? {}, 'http', 'params'),
  ];
}

const bitOf = (event: string): number =>
  ROOTLY_EVENTS.includes(event as RootlyEvent) ? 2 ** ROOTLY_EVENTS.indexOf(event as RootlyEvent) : 0;

/** Read from a counter that every commit holds already, so ingest makes no query to learn that nothing listens. */
export function listens({ counters }: View, event?: RootlyEvent): boolean {
  return ((counters.actions_listening ?? 0) & (event ? bitOf(event) : -1)) !== 0;
}

export async function recountListeners(change: Change): Promise<void> {
  const rows = await change.db
    .selectFrom('actions')
    .select(['slug', 'definition'])
    .where('slug', 'in', ROOTLY_EVENTS)
    .where('stopped', 'is', null)
    .execute();
  const automatic = rows.filter((row) => JSON.parse(row.definition).offered === 'automatic');
  const bits = automatic.reduce((sum, { slug }) => sum + bitOf(slug), 0);
  change.count('actions_listening', bits - (change.counters.actions_listening ?? 0));
}
