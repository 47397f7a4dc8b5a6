import { iso, SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type Fields, isFields } from '../../contract/json.ts';
import type { Matcher } from '../../contract/matchers.ts';
import { shorten } from '../../contract/text.ts';
import { integrationId, integrationWithId } from '../../engine/alerts/integration-ids.ts';
import type { Change, View } from '../../engine/kernel.ts';
import { allSilences } from '../../engine/silences/listing.ts';
import { createSilence, expireSilence, silenceNamed, updateSilence } from '../../engine/silences/silences.ts';
import { stretchOf } from '../../engine/silences/standing.ts';
import type { SilenceRow } from '../../engine/silences/tables.ts';
import { Fault, instantOf } from '../../inbound/prometheus-posts.ts';
import { type Asker, bodyOf, filterOf, route } from './face.ts';

/** Clients need an end, even for a silence whose window never shuts. */
const NEVER = Date.UTC(9998);

/** A recurring silence shows as its present or next stretch. */
function silenceJson(row: SilenceRow, now: number): object {
  const { state, from, until } = stretchOf(row, now);
  return {
    id: row.id,
    status: { state },
    updatedAt: iso(row.updated_at),
    comment: row.comment,
    createdBy: row.created_by,
    endsAt: iso(until ?? NEVER),
    matchers: (JSON.parse(row.matchers) as Matcher[]).map(({ name, operator, value }) => ({
      isEqual: operator.startsWith('='),
      isRegex: operator.endsWith('~'),
      name,
      value,
    })),
    startsAt: iso(from),
  };
}

function scopeOf({ view, integration }: Asker): string | null {
  return integration ? (integrationId(view.config, integration.name) ?? '') : null;
}

function reaches(asker: Asker, { integration_id }: SilenceRow): boolean {
  if (asker.integration) return integration_id === scopeOf(asker);
  return !asker.sight?.hides('integrations', integrationWithId(asker.view.config, integration_id ?? '')?.name);
}

/** By its whole id. One that a key may not reach is as unknown as one that never was. */
async function named(view: View, asker: Asker, id: string): Promise<SilenceRow> {
  const row = await silenceNamed(view, id).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
  });
  if (row?.id === id.toLowerCase() && reaches(asker, row)) return row;
  throw new Refusal('not_found', `silence ${shorten(id, 64)} not found`);
}

interface Types {
  string: string;
  boolean: boolean;
}

function field<Type extends keyof Types>(
  fields: Fields,
  name: string,
  type: Type,
  fallback?: Types[Type],
): Types[Type] {
  const value = fields[name] ?? fallback;
  if (value === undefined) throw new Fault('missing', `${name} is required`);
  if (typeof value !== type) throw new Fault('type', `${name} must be a ${type}`);
  return value as Types[Type];
}

function matcherOf(given: unknown): Matcher {
  if (!isFields(given)) throw new Fault('type', 'each matcher must be an object');
  const [regex, equal] = [field(given, 'isRegex', 'boolean'), field(given, 'isEqual', 'boolean', true)];
  const operator = regex ? (equal ? '=~' : '!~') : equal ? '=' : '!=';
  return { name: field(given, 'name', 'string'), operator, value: field(given, 'value', 'string') };
}

interface Posted {
  id: string;
  matchers: Matcher[];
  terms: { starts_at: number; ends_at: number; created_by: string; comment: string };
}

function postedOf(body: unknown): Posted {
  if (!isFields(body)) throw new Fault('type', 'The body must be a JSON object.');
  if (!Array.isArray(body.matchers ?? [])) throw new Fault('type', 'matchers must be a list');
  const matchers = ((body.matchers ?? []) as unknown[]).map(matcherOf);
  if (matchers.length === 0) throw new Fault('missing', 'matchers is required, with at least one in it');
  const time = (name: string): number => instantOf(field(body, name, 'string'), name) ?? 0;
  const [created_by, comment] = [field(body, 'createdBy', 'string'), field(body, 'comment', 'string')];
  if (created_by.length > 200 || comment.length > 3000) {
    throw new Refusal('invalid', 'createdBy may hold 200 characters, and comment 3000.');
  }
  const terms = { starts_at: time('startsAt'), ends_at: time('endsAt'), created_by, comment };
  return { id: field(body, 'id', 'string', ''), matchers, terms };
}

/** Alertmanager's rule: the past is never rewritten, so other edits end the silence and make a new one. */
function editsInPlace(old: SilenceRow, { matchers, terms }: Posted, now: number): boolean {
  const { state } = stretchOf(old, now);
  if (state === 'expired' || JSON.stringify(matchers) !== old.matchers) return false;
  if (state === 'pending') return terms.starts_at >= now;
  return Math.floor(terms.starts_at / SECOND) === Math.floor(old.starts_at / SECOND);
}

/** In one change, so that a group muted before and after an edit does not page in between. */
async function save(change: Change, asker: Asker, posted: Posted): Promise<SilenceRow> {
  const { id, matchers, terms } = posted;
  const old = id ? await named(change, asker, id) : undefined;
  asker.sight?.checkSilence(old?.integration_id);
  if (old?.windows) throw new Refusal('invalid', 'This silence recurs; change it with `tocsin silences`.');
  if (old && editsInPlace(old, posted, change.now)) {
    return updateSilence(change, old, old.starts_at <= change.now ? { ...terms, starts_at: old.starts_at } : terms);
  }
  if (old) await expireSilence(change, old);
  return createSilence(change, { ...terms, matchers, integration_id: old ? old.integration_id : scopeOf(asker) });
}

export const silenceRoutes = [
  route('GET', '/silences', 'viewer', async (request, asker) => {
    const filter = filterOf(request);
    const listed = ({ matchers }: SilenceRow): boolean => {
      const own: Matcher[] = JSON.parse(matchers);
      return filter.every((a) =>
        own.some((b) => a.name === b.name && a.operator === b.operator && a.value === b.value),
      );
    };
    const rows = (await allSilences(asker.view)).map(({ row }) => row);
    return {
      json: rows.filter((row) => reaches(asker, row) && listed(row)).map((row) => silenceJson(row, asker.view.now)),
    };
  }),
  route('POST', '/silences', 'receiver', async (request, asker) => {
    const posted = postedOf(await bodyOf(request));
    const { id } = await asker.engine.change(asker.actor, (change) => save(change, asker, posted));
    return { json: { silenceID: id } };
  }),
  route('GET', '/silence/:id', 'viewer', async ({ params: { id = '' } }, asker) => ({
    json: silenceJson(await named(asker.view, asker, id), asker.view.now),
  })),
  route('DELETE', '/silence/:id', 'receiver', async ({ params: { id = '' } }, asker) => {
    await asker.engine.change(asker.actor, async (change) => expireSilence(change, await named(change, asker, id)));
    return {};
  }),
];
