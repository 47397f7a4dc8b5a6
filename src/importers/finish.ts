import { isDeepStrictEqual } from 'node:util';
import type { Applied, ConfigChange } from '../contract/config.ts';
import { formatProblem } from '../contract/errors.ts';
import { type Draft, type Entry, subjectOf } from './draft.ts';
import { newHistory } from './history.ts';
import { documentOf, entryAt, rehearse } from './mend.ts';
import { prove, proveStored } from './proof.ts';
import { type Document, KINDS, type Proof, type Report, type Subject } from './report.ts';

export interface Finishing {
  source: string;
  /** Otherwise nothing changes. */
  apply: boolean;
  /** Where a schedule differs from its source, take the source's shifts as they are. */
  asIs?: boolean;
}

function finder({ changes }: Applied): (entry: Entry) => ConfigChange | undefined {
  const byName = new Map(changes.map((change) => [`${change.kind}/${change.name}`, change]));
  return ({ kind, value }) => byName.get(`${kind}/${value.name}`);
}

function fieldsIn({ before, after }: ConfigChange): string[] {
  const [old = {}, now = {}] = [before, after] as Record<string, unknown>[];
  return Object.keys({ ...old, ...now }).filter((key) => !isDeepStrictEqual(old[key], now[key]));
}

async function addressesOf({ client, entries }: Draft): Promise<Report['addresses']> {
  const senders = entries.filter(({ kind }) => kind === 'integrations');
  if (senders.length === 0) return [];
  const here = await client.call('integrations.list', {});
  const { settings } = (await client.call('config.export', {})) as { settings?: { public_url?: string } };
  const host = (settings?.public_url ?? (await client.call('session.whoami', {})).daemon.url).replace(/\/+$/, '');
  return senders.map(({ value, address = null }) => {
    const [path] = /\/(integrations\/v1\/.+|v2\/enqueue)$/.exec(address ?? '') ?? [];
    const url = here.find(({ name }) => name === value.name)?.url ?? (path && host + path);
    return { integration: value.name, old: address, new: url ?? null };
  });
}

function onlyHere(draft: Draft): Subject[] {
  const { sync, only, exclude } = draft.choices;
  if (!sync || only || exclude || !draft.isWholeAccount) return [];
  const theirs = [...draft.entries.map(subjectOf), ...draft.skipped, { kind: 'users', name: draft.caller.name }];
  const known = new Set(theirs.map(({ kind, name }) => `${kind}/${name}`));
  return KINDS.flatMap((kind) => draft.existing(kind).map(({ name }) => ({ kind, name }))).filter(
    ({ kind, name }) => !known.has(`${kind}/${name}`),
  );
}

function noteWarnings(draft: Draft, { warnings }: Applied): void {
  for (const { path, message } of warnings) {
    const entry = entryAt(draft.entries, path);
    if (!entry) continue;
    // Without its subject's name and its place, a remark that holds for many reads the same for each.
    const own = `${entry.value.name} `;
    const why = message.startsWith(own) ? message.slice(own.length) : formatProblem({ path: path.slice(2), message });
    draft.note(subjectOf(entry), why);
  }
}

/** Checks a draft, proves its schedules, and applies it, with its history, in one commit. */
export async function finish(draft: Draft, how: Finishing): Promise<{ report: Report; config: Document }> {
  draft.entries.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  draft.progress('checking');
  await rehearse(draft);
  const schedules = draft.entries.filter(({ rendering }) => rendering);
  const proofs = new Map<Entry, Proof>();
  for (const [index, entry] of schedules.entries()) {
    draft.progress('proving schedules', index, schedules.length);
    proofs.set(entry, await prove(draft, entry, how.asIs ?? false));
  }

  let outcome = await rehearse(draft);
  const conflicts: Report['conflicts'] = [];
  const changeIn = finder(outcome);
  for (const entry of draft.choices.sync ? [] : draft.entries) {
    const change = changeIn(entry);
    if (change?.action !== 'update') continue;
    conflicts.push({ ...subjectOf(entry), fields: fieldsIn(change) });
    draft.entries = draft.entries.filter((other) => other !== entry);
    if (entry.rendering) proofs.set(entry, await proveStored(draft, entry));
  }
  if (conflicts.length > 0) outcome = await rehearse(draft);

  const config = documentOf(draft.entries);
  const history = draft.history && (await newHistory(draft, how.source, draft.history, config));
  draft.progress(how.apply ? 'applying' : 'checking');
  if (how.apply && history) {
    const input = { source: how.source, config, groups: history.groups };
    outcome = (await draft.client.call('groups.import', input)).applied ?? outcome;
  } else if (how.apply) outcome = await draft.client.call('config.apply', { config });
  noteWarnings(draft, outcome);
  if (draft.existing('destinations').length === 0 && config.users) {
    draft.note({ kind: 'destinations', name: '' }, 'there are none yet, so people are paged only at their console');
  }
  const changeOf = finder(outcome);
  const report: Report = {
    source: how.source,
    applied: how.apply,
    imported: draft.entries.flatMap((entry): Report['imported'] => {
      const change = changeOf(entry);
      if (change?.action === 'update') return [{ ...subjectOf(entry), action: 'update', fields: fieldsIn(change) }];
      return change ? [{ ...subjectOf(entry), action: 'create' }] : [];
    }),
    unchanged: draft.entries.filter((entry) => !changeOf(entry)).map(subjectOf),
    conflicts,
    only_here: onlyHere(draft),
    skipped: draft.skipped,
    notes: draft.notes,
    proofs: [...proofs.values()],
    addresses: await addressesOf(draft),
    history: history?.counts,
  };
  return { report, config };
}
