import { isDeepStrictEqual } from 'node:util';
import { DateTime } from 'luxon';
import { DAY, iso } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import type { Input } from '../contract/operations.ts';
import type { LayerConfig, ScheduleConfig } from '../contract/schedules/config.ts';
import { HORIZON_DAYS } from '../contract/schedules/index.ts';
import { differences, overrideOf, type Shift, type Span, shiftsOf, stretchesOf, written } from './coverage.ts';
import { type Draft, type Entry, subjectOf } from './draft.ts';
import type { Proof } from './report.ts';

type Render = (range: { from: string; to: string }) => Promise<Shift[]>;

const instantOf = (time: string, zone = 'UTC'): number => DateTime.fromISO(time.replace(' ', 'T'), { zone }).toMillis();

/** The shifts that the daemon gives for a schedule that it does not have yet. */
export function previewing(
  draft: Draft,
  schedule: ScheduleConfig,
  more: Pick<Input<'schedules.preview'>, 'users' | 'swaps'> = {},
): Render {
  return async (range) => shiftsOf(await draft.client.call('schedules.preview', { schedule, ...range, ...more }));
}

async function compare({ value, rendering }: Entry, render: Render): Promise<Proof> {
  const { range = { start: 0, end: 0 }, shifts } = rendering ?? {};
  const timezone = String(value.timezone ?? 'UTC');
  const about = { schedule: value.name, timezone, from: iso(range.start), to: iso(range.end) };
  if (!shifts) return { ...about, result: 'unproven', why: 'the source gave no shifts to compare with' };
  for (let start = range.start; start < range.end; start += HORIZON_DAYS * DAY) {
    const end = Math.min(range.end, start + HORIZON_DAYS * DAY);
    try {
      const [first] = differences(shifts, await render({ from: iso(start), to: iso(end) }), { start, end });
      if (!first) continue;
      const difference = { at: iso(first.start), source: first.wanted, tocsin: first.found };
      return { ...about, result: 'differs', difference };
    } catch (error) {
      if (!(error instanceof Refusal) || !['invalid', 'too_large'].includes(error.code)) throw error;
      return { ...about, result: 'unproven', why: error.message };
    }
  }
  return { ...about, result: 'identical' };
}

/** The source's shifts through `range`. After it the rules take over, since someone is better than nobody. */
function asTheyAre(schedule: ScheduleConfig, shifts: Shift[], range: Span): ScheduleConfig {
  const { calendar: _, overrides_calendar: __, layers = [], overrides = [], ...head } = schedule;
  const after = (time: string | undefined, { timezone = head.timezone }: { timezone?: string }): boolean =>
    time !== undefined && instantOf(time, timezone) > range.end;
  const resumed = (part: { timezone?: string }): string => written(range.end, part.timezone ?? head.timezone);
  const later = layers
    .filter((layer) => layer.until === undefined || after(layer.until, layer))
    .map(({ whole_shifts, ...layer }): LayerConfig => {
      return after(layer.from ?? layer.start, layer) ? { ...layer, whole_shifts } : { ...layer, from: resumed(layer) };
    });
  return {
    ...head,
    layers: later.length > 0 ? later : undefined,
    overrides: [
      ...stretchesOf(shifts, range).map((stretch) => overrideOf(stretch, head.timezone)),
      ...overrides
        .filter((override) => after(override.to, override))
        .map((override) => (after(override.from, override) ? override : { ...override, from: resumed(override) })),
    ],
  };
}

/** Time passing is no change: overrides that differ from the stored ones only in the past stay as they are stored. */
function keepingThePast(schedule: ScheduleConfig, stored: ScheduleConfig | undefined, now: number): ScheduleConfig {
  const ahead = ({ overrides = [], timezone: zone }: ScheduleConfig): unknown =>
    overrides
      .filter(({ to, timezone = zone }) => instantOf(to, timezone) > now)
      .map((each) => ({ ...each, from: Math.max(now, instantOf(each.from, each.timezone ?? zone)) }));
  const plain = JSON.parse(JSON.stringify(schedule));
  if (!stored?.overrides || !isDeepStrictEqual(ahead(stored), ahead(plain))) return plain;
  return { ...plain, overrides: stored.overrides };
}

/** Compares a schedule with its source, and leaves in `entry` the reading that agrees, if one does. */
export async function prove(draft: Draft, entry: Entry, takeAsIs: boolean): Promise<Proof> {
  const { range = draft.range, shifts, readings = [], asIs } = entry.rendering ?? {};
  const people = draft.entries.filter(({ kind }) => kind === 'users');
  const users = people.map(({ value }) => ({ name: value.name, email: value.email as string | undefined }));
  const check = (schedule: ScheduleConfig): Promise<Proof> => compare(entry, previewing(draft, schedule, { users }));
  let chosen = entry.value as ScheduleConfig;
  let proof = await check(chosen);
  for (const { layers, overrides } of readings) {
    if (proof.result !== 'differs') break;
    const again = await check({ ...chosen, layers, overrides });
    if (again.result === 'identical') [chosen, proof] = [{ ...chosen, layers, overrides }, again];
  }
  if (shifts && proof.result !== 'identical' && (asIs || takeAsIs)) {
    const pageable = new Set(
      [...draft.existing('users'), ...people.map(({ value }) => value)].flatMap(({ name }) => name),
    );
    for (const { value } of people) if (value.role === 'viewer') pageable.delete(value.name);
    const known = shifts.filter(({ user }) => pageable.has(user));
    chosen = asTheyAre(chosen, known, range);
    proof = { ...(await check(chosen)), as_is: true };
    const then = chosen.layers ? 'its converted rotations, which are unproven, take over' : 'NOBODY is on call';
    draft.note(subjectOf(entry), `holds the source's shifts until ${iso(range.end).slice(0, 10)}; then ${then}`);
  }
  const stored = draft.storedAs('schedules', chosen.name) as ScheduleConfig | undefined;
  entry.value = keepingThePast(chosen, stored, range.start);
  return proof;
}

/** For a schedule that stays as it is here, since that is the one that will page. */
export function proveStored(draft: Draft, entry: Entry): Promise<Proof> {
  const schedule = entry.value.name;
  return compare(entry, async (range) => shiftsOf(await draft.client.call('schedules.shifts', { schedule, ...range })));
}
