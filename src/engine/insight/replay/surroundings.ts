// Puts the config, covers, calendars, silences and modes of the time into the sandbox.
import { configChanged } from '../../../contract/config.ts';
import type { Event } from '../../../contract/events.ts';
import { parseMatchers } from '../../../contract/matchers.ts';
import type { Input, OperationName, Output } from '../../../contract/operations.ts';
import { scheduleEvents } from '../../../contract/schedules/events.ts';
import { silenceEvents } from '../../../contract/silences.ts';
import type { Tables } from '../../../store/tables.ts';
import { neededIntegrationId } from '../../alerts/integration-ids.ts';
import { loadLanguagesFor } from '../../config/code.ts';
import type { Resource } from '../../config/config.ts';
import { saveConfig } from '../../config/versions.ts';
import { recheckHeld } from '../../escalation/reactions.ts';
import { notifyIn, turnKey } from '../../escalation/steps/notify.ts';
import type { Change } from '../../kernel.ts';
import { rosterChanged } from '../../schedules/roster.ts';
import type { OverrideRow, SwapRow } from '../../schedules/tables.ts';
import { createSilence, expireSilence, silenceNamed, updateSilence } from '../../silences/silences.ts';
import { isA, ofType } from '../log.ts';
import type { Recording } from './recording.ts';

/** A client, or anything else that answers operations. */
export interface Source {
  call<Name extends OperationName>(name: Name, input: Input<Name>, signal?: AbortSignal): Promise<Output<Name>>;
}

export type Beginning = Output<'history.begin'>;
type Copy = Omit<Tables['calendar_copies'], 'body'>;
type Work = (change: Change) => Promise<unknown>;

const { overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged } = scheduleEvents;
const { created, updated, expired } = silenceEvents;

export class Surroundings {
  private readonly overrides: OverrideRow[];
  private readonly swaps: SwapRow[];
  readonly copies: Copy[];
  /** Copies of calendars that the log names and the store no longer has. */
  copiesGone = 0;

  constructor(
    private readonly source: Source,
    private readonly beginning: Beginning,
  ) {
    this.overrides = beginning.overrides as unknown as OverrideRow[];
    this.swaps = beginning.swaps as unknown as SwapRow[];
    this.copies = beginning.calendars as unknown as Copy[];
  }

  /** As things stood at the start: whatever the range's own events bring about is left for them. */
  async atStart({ inputs, firstTurns, groups }: Recording): Promise<Work> {
    const resources = this.beginning.resources as Resource[];
    await loadLanguagesFor(resources);
    const coming = (type: { type: string }): Set<unknown> =>
      new Set(inputs.flatMap((event) => (event.type === type.type ? event.data.id : [])));
    const asOfStart = <Row extends OverrideRow | SwapRow>(
      rows: Row[],
      made: Set<unknown>,
      removed: Set<unknown>,
    ): Row[] =>
      rows.filter(({ id }) => !made.has(id)).map((row) => (removed.has(row.id) ? { ...row, removed_at: null } : row));
    const fetched = new Set(ofType(inputs, calendarChanged).map(({ data }) => data.copy));
    const earlier = this.copies.filter(({ id }) => !fetched.has(id));
    const newest = new Map(earlier.map((copy) => [`${copy.schedule_id} ${copy.slot}`, copy.id]));
    const calendars = (await Promise.all([...newest.values()].map((id) => this.copy(id)))).flat();
    return async (change) => {
      await saveConfig(change, resources);
      await change.put('overrides', asOfStart(this.overrides, coming(overrideCreated), coming(overrideDeleted)));
      await change.put('swaps', asOfStart(this.swaps, coming(swapTaken), coming(swapCancelled)));
      await change.put('calendar_copies', calendars);
      rosterChanged(change);
      // So that groups keep their numbers for as long as the replay agrees with what happened.
      change.count('group', (groups.keys().next().value ?? 1) - 1);
      for (const { chain, step, person = '' } of firstTurns.values()) {
        const steps = change.config.get('chains', chain ?? '')?.steps ?? [];
        const holds = (index: number): boolean => Boolean(notifyIn(steps[index] ?? {})?.round_robin?.includes(person));
        const index = holds(step - 1) ? step - 1 : steps.findIndex((_, at) => holds(at));
        const names = notifyIn(steps[index] ?? {})?.round_robin;
        if (!names) continue;
        const position = (names.indexOf(person) + names.length - 1) % names.length;
        const key = turnKey(change.config.resource('chains', chain ?? '')?.id ?? '', steps, index);
        await change.put('round_robins', [{ key, position, person: names[position] ?? '' }], ['key']);
      }
    };
  }

  /** What this event did, if it is one of ours. */
  async workOf(event: { type: string } & Pick<Event, 'actor'>): Promise<Work | undefined> {
    if (isA(event, configChanged)) {
      const resources = (await this.source.call('history.config', { version: event.data.version })) as Resource[];
      await loadLanguagesFor(resources);
      return async (change) => {
        await saveConfig(change, resources);
        change.emit(configChanged, event.data);
      };
    }
    if (isA(event, overrideCreated) || isA(event, overrideDeleted)) {
      const rows = asThen(this.overrides, event.data.id, event.type === overrideCreated.type);
      return coverChanges((change) => change.put('overrides', rows, ['id']));
    }
    if (isA(event, swapTaken) || isA(event, swapCancelled)) {
      const rows = asThen(this.swaps, event.data.id, event.type === swapTaken.type);
      return coverChanges((change) => change.put('swaps', rows, ['id']));
    }
    if (isA(event, calendarChanged)) {
      const rows = await this.copy(event.data.copy);
      return coverChanges((change) => change.put('calendar_copies', rows));
    }
    if (isA(event, created) || isA(event, updated)) {
      const { id, match, integration, windows, timezone, created_by, comment, starts_at, ends_at } = event.data;
      const terms = {
        created_by,
        comment,
        starts_at: Date.parse(starts_at),
        ends_at: ends_at ? Date.parse(ends_at) : null,
      };
      if (event.type === updated.type)
        return async (change) => updateSilence(change, await silenceNamed(change, id), terms);
      const recurs = windows ? { windows, timezone: timezone ?? 'UTC' } : undefined;
      return (change) => {
        const integration_id = integration === null ? null : neededIntegrationId(change.config, integration);
        return createSilence(change, { ...terms, id, recurs, integration_id, matchers: parseMatchers(match) });
      };
    }
    if (isA(event, expired)) return async (change) => expireSilence(change, await silenceNamed(change, event.data.id));
    return undefined;
  }

  private async copy(id: number): Promise<Tables['calendar_copies'][]> {
    const copy = this.copies.find((each) => each.id === id);
    const { body } = await this.source.call('history.calendar', { id });
    if (copy && body !== null) return [{ ...copy, body }];
    this.copiesGone++;
    return [];
  }
}

function asThen<Row extends OverrideRow | SwapRow>(rows: Row[], id: number, justMade: boolean): Row[] {
  return rows.filter((row) => row.id === id).map((row) => (justMade ? { ...row, removed_at: null } : row));
}

function coverChanges(write: Work): Work {
  return async (change) => {
    await write(change);
    rosterChanged(change);
    change.schedule(recheckHeld, null, { key: 'chain recheck' });
  };
}
