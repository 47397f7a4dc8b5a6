import { randomUUID } from 'node:crypto';
import { DAY, iso, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { compileMatchers, formatMatchers, type Matcher, parseMatchers } from '../../contract/matchers.ts';
import { shortId } from '../../contract/mutes.ts';
import { type Silence, silenceEvents } from '../../contract/silences.ts';
import { integrationWithId } from '../alerts/integration-ids.ts';
import type { About, Change, Deadline, View } from '../kernel.ts';
import { restamp, standingSilences, stretchOf } from './standing.ts';
import type { SilenceRow } from './tables.ts';

const MOST_STANDING = 5000;
/** As in Alertmanager. The event log keeps them longer. */
const KEPT_AFTER_END = 5 * DAY;

export type Terms = Omit<Silence, 'state' | 'from' | 'until' | 'updated_at' | 'groups'>;

export function termsOf({ config }: View, row: SilenceRow): Terms {
  const { id, integration_id: scope, timezone, created_by, comment } = row;
  return {
    id,
    match: formatMatchers(JSON.parse(row.matchers)),
    integration: scope === null ? null : (integrationWithId(config, scope)?.name ?? '(deleted)'),
    starts_at: iso(row.starts_at),
    ends_at: isoOrNull(row.ends_at),
    windows: row.windows === null ? null : JSON.parse(row.windows),
    timezone,
    created_by,
    comment,
  };
}

const about = ({ id }: SilenceRow): About => ({ subject: `silence:${id}` });

/** Refuses matchers that cannot be compiled, or that a slip of the hand would make match everything. */
export function checkMatchers(matchers: readonly Matcher[]): void {
  if (matchers.some(({ name }) => name === '')) throw new Refusal('invalid', 'Each matcher needs the name of a label.');
  // For its limit on length, which holds however the matchers came.
  parseMatchers(formatMatchers(matchers));
  // Together first, since their patterns share one limit.
  compileMatchers(matchers);
  const narrows = matchers.map((matcher) => !compileMatchers([matcher])({}) || matcher.operator.startsWith('!'));
  if (!narrows.includes(true)) {
    throw new Refusal(
      'invalid',
      'At least one matcher must not match the empty string, such as alertname="DiskFull"; for all alerts, write alertname=~".+".',
    );
  }
}

function checkTimes(row: SilenceRow, now: number): void {
  if (row.ends_at !== null && row.ends_at <= row.starts_at) {
    const fault = row.ends_at <= now ? 'is in the past' : `must come after the start (${iso(row.starts_at)})`;
    throw new Refusal('invalid', `The end (${iso(row.ends_at)}) ${fault}.`);
  }
  if (stretchOf(row, now).state !== 'expired') return;
  throw new Refusal('invalid', row.windows ? 'None of its windows opens before its end.' : 'The end is in the past.');
}

/** One job a silence, set for whatever happens to it next: a start, an end, or being forgotten. */
function watch(change: Change, row: SilenceRow): void {
  const { state, from, until } = stretchOf(row, change.now);
  const at = { pending: from, active: until, expired: (row.ends_at ?? 0) + KEPT_AFTER_END }[state];
  const key = `silence ${row.id}`;
  if (at === null) change.cancel(key);
  else change.schedule(edge, { id: row.id, was: state }, { at, key });
}

async function save(change: Change, row: SilenceRow): Promise<SilenceRow> {
  await change.put('silences', [row], ['id']);
  restamp(change);
  watch(change, row);
  return row;
}

export const edge: Deadline<{ id: string; was: Silence['state'] }> = {
  kind: 'silence.edge',
  async due(change, jobs) {
    const before = new Map(jobs.map(({ id, was }) => [id, was]));
    const query = change.db
      .selectFrom('silences')
      .selectAll()
      .where('id', 'in', [...before.keys()]);
    for (const row of await query.execute()) {
      if (before.get(row.id) === 'expired') {
        await change.db.deleteFrom('silences').where('id', '=', row.id).execute();
        continue;
      }
      const active = stretchOf(row, change.now).state === 'active';
      change.emit(active ? silenceEvents.began : silenceEvents.ended, { id: row.id }, about(row));
      watch(change, row);
    }
    restamp(change);
  },
};

export interface Draft extends Pick<SilenceRow, 'integration_id' | 'starts_at' | 'ends_at' | 'created_by' | 'comment'> {
  matchers: readonly Matcher[];
  recurs?: { windows: readonly string[]; timezone: string };
  /** Replay gives the id that the log holds. */
  id?: string;
}

/** A start in the past becomes now. */
export async function createSilence(change: Change, draft: Draft): Promise<SilenceRow> {
  const { now } = change;
  const { id = randomUUID(), integration_id, matchers, ends_at, recurs, created_by, comment } = draft;
  checkMatchers(matchers);
  const row: SilenceRow = {
    id,
    integration_id,
    matchers: JSON.stringify(matchers),
    starts_at: Math.max(now, draft.starts_at),
    ends_at,
    windows: recurs ? JSON.stringify(recurs.windows) : null,
    timezone: recurs?.timezone ?? null,
    created_by,
    comment,
    updated_at: now,
  };
  checkTimes(row, now);
  if ((await standingSilences(change)).length >= MOST_STANDING) {
    throw new Refusal(
      'too_large',
      `There may be ${MOST_STANDING} silences at once; expire some, or join them with =~.`,
    );
  }
  change.emit(silenceEvents.created, termsOf(change, row), about(row));
  return save(change, row);
}

type Edit = Partial<Pick<SilenceRow, 'starts_at' | 'ends_at' | 'created_by' | 'comment'>>;

export function updateSilence(change: Change, stored: SilenceRow, edit: Edit): Promise<SilenceRow> {
  if (stretchOf(stored, change.now).state === 'expired') {
    throw new Refusal('conflict', `Silence ${shortId(stored.id)} has expired; add a new one.`);
  }
  const row = { ...stored, ...edit, updated_at: change.now };
  checkTimes(row, change.now);
  change.emit(silenceEvents.updated, termsOf(change, row), about(row));
  return save(change, row);
}

/** Leaves one that is over already as it is. */
export async function expireSilence(change: Change, stored: SilenceRow): Promise<SilenceRow> {
  const { now } = change;
  if (stretchOf(stored, now).state === 'expired') return stored;
  change.emit(silenceEvents.expired, { id: stored.id }, about(stored));
  return save(change, { ...stored, starts_at: Math.min(now, stored.starts_at), ends_at: now, updated_at: now });
}

/** For an id, or the start of one, that a person gave. */
export async function silenceNamed({ db }: View, given: string): Promise<SilenceRow> {
  const start = given.toLowerCase();
  const query = db.selectFrom('silences').selectAll().where('id', '>=', start).where('id', '<', `${start}~`);
  const [row, other] = await query.limit(2).execute();
  if (other) throw new Refusal('invalid', `Several silences start with "${given}"; give more of the id.`);
  if (row) return row;
  throw new Refusal('not_found', `There is no silence "${given}"; \`tocsin silences list --all\` shows them.`);
}
