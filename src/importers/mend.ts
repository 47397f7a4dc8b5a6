import type { Applied } from '../contract/config.ts';
import { formatPath, type Path, Refusal } from '../contract/errors.ts';
import { type Draft, type Entry, subjectOf } from './draft.ts';
import { type Document, KINDS } from './report.ts';

/** The parts that a resource can do without, and how deep each one lies. */
const PARTS = new Map<unknown, number>([
  ...['routes', 'steps', 'layers', 'overrides', 'members', 'templates', 'contacts'].map((key) => [key, 2] as const),
  ...['team', 'chain', 'email', 'description', 'calendar', 'overrides_calendar'].map((key) => [key, 1] as const),
  ...['ack_timeout', 'resolve_after_quiet'].map((key) => [key, 1] as const),
]);

type Parts = Record<string | number, unknown>;

export function documentOf(entries: readonly Entry[]): Document {
  const sections = KINDS.map((kind) => [kind, entries.filter((each) => each.kind === kind).map(({ value }) => value)]);
  return Object.fromEntries(sections.filter(([, values]) => values?.length));
}

export function entryAt(entries: readonly Entry[], [kind, index]: Path): Entry | undefined {
  return entries.filter((entry) => entry.kind === kind)[Number(index)];
}

function leaveOut(draft: Draft, { problems }: Refusal): void {
  const found = problems.map(({ path, message }) => ({ entry: entryAt(draft.entries, path), path, message }));
  const lists = new Set<unknown[]>();
  const dropped = new Set<unknown>();
  for (const { entry, path, message } of found) {
    if (!entry) continue;
    const inner = path.slice(2);
    // One channel's template goes alone.
    const depth = inner[0] === 'templates' && inner[1] === 'channels' ? 4 : (PARTS.get(inner[0]) ?? 0);
    if (depth === 0 || depth > inner.length) {
      dropped.add(entry);
      draft.skip(subjectOf(entry), inner.length > 0 ? `all of it, for ${formatPath(inner)}: ${message}` : message);
      continue;
    }
    draft.skip(subjectOf(entry), `${formatPath(inner.slice(0, depth))}: ${message}`);
    const holder = inner.slice(0, depth - 1).reduce<Parts>((parts, key) => parts[key] as Parts, entry.value);
    delete holder[inner[depth - 1] ?? ''];
    if (Array.isArray(holder)) lists.add(holder);
  }
  // Holes close last, since every path counts from the list as it was sent.
  for (const list of lists) list.splice(0, list.length, ...list.filter(() => true));
  draft.entries = draft.entries.filter((entry) => !dropped.has(entry));
}

/**
 * Has the daemon check the draft. What it refuses, such as a pattern that RE2 lacks, is left out with its reason, so
 * that one template does not hold up an account. Each round leaves out something, so it ends.
 */
export async function rehearse(draft: Draft): Promise<Applied> {
  for (;;) {
    try {
      return await draft.client.call('config.apply', { config: documentOf(draft.entries), dry_run: true });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const before = JSON.stringify(documentOf(draft.entries));
      leaveOut(draft, error);
      if (JSON.stringify(documentOf(draft.entries)) === before) throw error;
    }
  }
}
