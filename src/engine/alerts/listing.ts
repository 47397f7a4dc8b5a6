import { setImmediate as nextTurn } from 'node:timers/promises';
import { type RawBuilder, type SelectQueryBuilder, sql } from 'kysely';
import { Refusal } from '../../contract/errors.ts';
import { compileMatchers, parseMatchers } from '../../contract/matchers.ts';
import type { Output, Parsed } from '../../contract/operations.ts';
import { SEVERITIES, STATES, urgency } from '../../contract/words.ts';
import type { Tables } from '../../store/tables.ts';
import type { View } from '../kernel.ts';
import { presentGroups } from './present.ts';
import { foldCase, SearchIndex, type Span, searchedText } from './search-index.ts';
import type { GroupRow } from './tables.ts';

/** `among` leaves out the groups that are closed to the caller. */
type Listing = Parsed<'groups.list'> & { among?: RawBuilder<boolean> };
type Query = SelectQueryBuilder<Tables, 'groups', GroupRow>;

const SCAN_STEP = 1000;
const ALL_NUMBERS: Span = { from: 0, to: Number.MAX_SAFE_INTEGER };
const RESOLVED = urgency('resolved', 'info');
/** Neither store knows the case of these, so a query lets them through and `beyondTheStore` judges them. */
const NOT_ASCII = /\P{ASCII}+/gu;

const containing = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`;

const wordsIn = (text: string | undefined): string[] => text?.split(/\s+/).filter(Boolean) ?? [];

function filtered({ db }: View, { severity, integration, team, user, text, since, among }: Listing): Query {
  let query: Query = db.selectFrom('groups').selectAll();
  if (among) query = query.where(among);
  if (severity) query = query.where('severity', '=', severity);
  if (integration) query = query.where('integration', '=', integration);
  if (team) query = query.where('team', '=', team);
  if (since) query = query.where('last_alert_at', '>=', Date.parse(since));
  if (user) {
    const paged = containing(JSON.stringify(user));
    query = query.where(sql<boolean>`(acknowledged_by = ${user} or paged like ${paged} escape '\\')`);
  }
  for (const word of wordsIn(text)) {
    const pattern = containing(word).replace(NOT_ASCII, '%').toLowerCase();
    query = query.where(sql<boolean>`lower(${searchedText}) like ${pattern} escape '\\'`);
  }
  return query;
}

/** The part of a filter that no query can apply, if it has one. */
function beyondTheStore({ match, text }: Listing): ((row: GroupRow) => boolean) | undefined {
  const matches = match ? compileMatchers(match) : undefined;
  const words = wordsIn(text)
    .filter((word) => word.match(NOT_ASCII))
    .map(foldCase);
  if (!matches && words.length === 0) return undefined;
  return ({ title, integration, labels, message, severity }) =>
    words.every((word) => [title, integration, labels, message].some((part) => foldCase(part).includes(word))) &&
    (matches?.({ severity, ...JSON.parse(labels) }) ?? true);
}

/** The urgencies that a filter can match, most urgent first. */
function urgencies({ state, severity }: Listing): number[] {
  const states = STATES.filter(
    (each) => state === 'all' || each === state || (state === 'open' && each !== 'resolved'),
  );
  const all = states.flatMap((each) => (severity ? [severity] : SEVERITIES).map((level) => urgency(each, level)));
  return [...new Set(all)].sort((a, b) => a - b);
}

const ascends = ({ sort, backward }: Listing): boolean => (sort === 'oldest') !== Boolean(backward);

/** What the text of every matching group holds. `severity` is matched even where no label gives it. */
function neededWords({ text, integration, match }: Listing): string[] {
  const labels = (match ? parseMatchers(match) : [])
    .filter(({ name, operator, value }) => operator === '=' && value !== '' && name !== 'severity')
    .map(({ name, value }) => JSON.stringify({ [name]: value }).slice(1, -1));
  return [...wordsIn(text), ...wordsIn(integration), ...labels];
}

/** The numbers worth reading at one urgency, past `after`, in the order asked for. */
async function spansToRead(view: View, listing: Listing, level: number, after: number | undefined): Promise<Span[]> {
  const words = level === RESOLVED ? neededWords(listing) : [];
  const spans = words.length > 0 ? await SearchIndex.of(view).spansFor(view, words) : [ALL_NUMBERS];
  const oldest = ascends(listing);
  const left = after === undefined ? spans : spans.map((span) => past(span, after, oldest));
  return (oldest ? left : left.toReversed()).filter(({ from, to }) => from <= to);
}

function past({ from, to }: Span, number: number, oldest: boolean): Span {
  return oldest ? { from: Math.max(from, number + 1), to } : { from, to: Math.min(to, number - 1) };
}

/** Reads one urgency in number order. Each is a range of one index, so a page costs the same in a store of any size. */
async function readRange(
  view: View,
  listing: Listing,
  level: number,
  after: number | undefined,
  limit: number,
): Promise<GroupRow[]> {
  const oldest = ascends(listing);
  const holds = beyondTheStore(listing);
  const step = holds ? SCAN_STEP : limit;
  const range = filtered(view, listing)
    .where('urgency', '=', level)
    .orderBy('number', oldest ? 'asc' : 'desc')
    .limit(step);
  const found: GroupRow[] = [];
  const spans = await spansToRead(view, listing, level, after);
  for (let span = spans.shift(); span && found.length < limit; span = spans.shift()) {
    const rows = await range.where('number', '>=', span.from).where('number', '<=', span.to).execute();
    found.push(...(holds ? rows.filter(holds) : rows));
    const last = rows[step - 1];
    if (last) spans.unshift(past(span, last.number, oldest));
    // SQLite reads on this thread, and a long search must not keep alerts waiting.
    if (spans.length > 0 && found.length < limit) await nextTurn();
  }
  return found.slice(0, limit);
}

export async function listGroups(view: View, listing: Listing): Promise<Output<'groups.list'>> {
  const { sort, limit, cursor, backward } = listing;
  if (cursor !== undefined && !/^\d\.\d{1,15}$/.test(cursor)) {
    throw new Refusal('invalid', 'cursor: pass the `cursor` of the page before, as it was given.');
  }
  const [fromLevel, after] = cursor?.split('.').map(Number) ?? [];
  const rows: GroupRow[] = [];
  for (const level of backward ? urgencies(listing).reverse() : urgencies(listing)) {
    const passed = fromLevel !== undefined && (backward ? level > fromLevel : level < fromLevel);
    if (sort !== 'urgency') rows.push(...(await readRange(view, listing, level, after, limit + 1)));
    else if (!passed && rows.length <= limit) {
      rows.push(
        ...(await readRange(view, listing, level, level === fromLevel ? after : undefined, limit + 1 - rows.length)),
      );
    }
  }
  if (sort !== 'urgency') rows.sort((a, b) => (ascends(listing) ? a.number - b.number : b.number - a.number));
  const last = rows[limit - 1];
  return {
    groups: await presentGroups(view, rows.slice(0, limit)),
    cursor: last && rows.length > limit ? `${last.urgency}.${last.number}` : null,
    last_event: view.counters.event ?? 0,
  };
}
