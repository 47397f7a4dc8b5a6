import { setImmediate as nextTurn } from 'node:timers/promises';
import { iso, isoOrNull } from '../../contract/duration.ts';
import { compileMatchers, type Matcher } from '../../contract/matchers.ts';
import type { Mute } from '../../contract/mutes.ts';
import type { Reach, Silence } from '../../contract/silences.ts';
import { firingCount } from '../alerts/tables.ts';
import type { View } from '../kernel.ts';
import type { Sight } from '../teams/sight.ts';
import { termsOf } from './silences.ts';
import { type Stretch, stretchOf } from './standing.ts';
import { canBeMuted, firingAlerts, inSteps, openGroupNumbers, subjectOf } from './subjects.ts';
import type { SilenceRow } from './tables.ts';

const SAMPLE = 20;
const ORDER = ['active', 'pending', 'expired'];

function placeOf({ state, from, until }: Stretch): number {
  const end = until ?? Number.MAX_SAFE_INTEGER;
  return { active: end, pending: from, expired: -end }[state];
}

/** In Alertmanager's order: active by their end, pending by their start, then the most recently expired. */
export async function allSilences({ db, now }: View): Promise<{ row: SilenceRow; stretch: Stretch }[]> {
  const rows = await db.selectFrom('silences').selectAll().orderBy('id').execute();
  return rows
    .map((row) => ({ row, stretch: stretchOf(row, now) }))
    .sort(
      ({ stretch: a }, { stretch: b }) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state) || placeOf(a) - placeOf(b),
    );
}

export async function presentSilences(view: View, rows: readonly SilenceRow[]): Promise<Silence[]> {
  const muted = await view.db
    .selectFrom('groups')
    .select(['number', 'muted_by'])
    .where('resolved_at', 'is', null)
    .where('muted_by', 'is not', null)
    .execute();
  const groups = new Map<string, number[]>(rows.map(({ id }) => [id, []]));
  for (const { number, muted_by } of muted.sort((a, b) => a.number - b.number)) {
    for (const mute of JSON.parse(muted_by ?? '[]') as Mute[]) {
      if (mute.kind === 'silence') groups.get(mute.id)?.push(number);
    }
  }
  return rows.map((row) => {
    const { state, from, until } = stretchOf(row, view.now);
    const times = { from: iso(from), until: isoOrNull(until), updated_at: iso(row.updated_at) };
    return { ...termsOf(view, row), state, ...times, groups: groups.get(row.id) ?? [] };
  });
}

/** What these matchers would silence now. */
export async function reachOf(
  view: View,
  matchers: readonly Matcher[],
  sight: Sight,
  integration?: string,
): Promise<Reach> {
  const holds = compileMatchers(matchers);
  const reach: Reach = { alerts: 0, groups: 0, partly: 0, sample: [] };
  for (const numbers of inSteps((await openGroupNumbers(view, integration)).reverse())) {
    const matched = new Map<number, number>();
    for (const row of await firingAlerts(view).where('groups.number', 'in', numbers).execute()) {
      const alert = subjectOf(view.config, row);
      if (canBeMuted(alert) && holds(alert.labels)) matched.set(alert.group, (matched.get(alert.group) ?? 0) + 1);
    }
    const groups = view.db
      .selectFrom('groups')
      .selectAll()
      .where(sight.groups)
      .where('number', 'in', [...matched.keys()]);
    for (const group of await groups.orderBy('number', 'desc').execute()) {
      const { number, title, state } = group;
      const counts = { matched: matched.get(number) ?? 0, firing: firingCount(group) };
      reach.alerts += counts.matched;
      reach[counts.matched < counts.firing ? 'partly' : 'groups']++;
      if (reach.sample.length < SAMPLE) reach.sample.push({ number, title, state, ...counts });
    }
    // The console asks as a person types, and SQLite's reads never yield by themselves.
    await nextTurn();
  }
  return reach;
}
