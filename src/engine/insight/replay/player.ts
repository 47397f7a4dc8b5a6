import { isDeepStrictEqual } from 'node:util';
import { configChanged } from '../../../contract/config.ts';
import { messageOf, Refusal } from '../../../contract/errors.ts';
import { escalationEvents, turnAdvanced } from '../../../contract/escalation/events.ts';
import type { Event } from '../../../contract/events.ts';
import { append } from '../../../contract/grouped.ts';
import { groupEvents } from '../../../contract/groups.ts';
import type { OperationName } from '../../../contract/operations.ts';
import { silenceEvents } from '../../../contract/silences.ts';
import { findingFormat } from '../../alerts/findings.ts';
import { GroupSet } from '../../alerts/group-set.ts';
import { ingest } from '../../alerts/ingest.ts';
import type { Arrival } from '../../alerts/signal.ts';
import type { GroupRow, SignalRow } from '../../alerts/tables.ts';
import type { Config } from '../../config/config.ts';
import { daemonResumed } from '../../downtime.ts';
import { forecast } from '../../escalation/forecast.ts';
import { TOCSIN } from '../../kernel.ts';
import { startMode, stopMode } from '../../silences/modes.ts';
import { isA, ofType } from '../log.ts';
import type { Paged } from '../pages.ts';
import { alertsIn, arrivalOf, type Named } from './payloads.ts';
import type { Recording } from './recording.ts';
import type { Sandbox } from './sandbox.ts';
import type { Surroundings } from './surroundings.ts';

const { acknowledged, joined, unacknowledged, resolved, unresolved, silenced, unsilenced, attached, detached } =
  groupEvents;

const ACTIONS: Record<string, OperationName> = {
  [acknowledged.type]: 'groups.acknowledge',
  [joined.type]: 'groups.acknowledge',
  [unacknowledged.type]: 'groups.unacknowledge',
  [resolved.type]: 'groups.resolve',
  [unresolved.type]: 'groups.unresolve',
  [silenced.type]: 'groups.silence',
  [unsilenced.type]: 'groups.unsilence',
  [attached.type]: 'groups.attach',
  [detached.type]: 'groups.detach',
  [escalationEvents.hurried.type]: 'groups.escalate',
};

/** Sorts events into the commands that they came from. */
export function actionsIn(inputs: readonly Event[]): [Event, ...Event[]][] {
  const actions: [Event, ...Event[]][] = [];
  for (const event of inputs) {
    const action = actions.at(-1);
    const last = action?.at(-1);
    if (action && last && sameCommand(last, event)) action.push(event);
    else actions.push([event]);
  }
  return actions;
}

function sameCommand(last: Event, event: Event): boolean {
  if (last.type !== event.type || last.at !== event.at || last.actor !== event.actor) return false;
  if (event.type === escalationEvents.responders.type) return last.group === event.group;
  return event.type in ACTIONS && event.id === last.id + 1 && isDeepStrictEqual(last.data, event.data);
}

const STOPS = [acknowledged, resolved, silenced, attached].map(({ type }) => type);

/** The payloads of one real group that went to one group of the replay. */
export interface Flow {
  /** Their ids in the sandbox. */
  signals: number[];
  /** It was another group's, and had stopped paging. Its pages so far were not for these alerts. */
  joinedQuiet?: { pages: number; why: string };
}

/** Feeds recorded payloads and actions to the sandbox, and keeps track of which group became which. */
export class Player {
  /** For each real group, the groups of the replay that its firing alerts went to. */
  readonly became = new Map<number, Map<number, Flow>>();
  /** For each real group, its payloads that went to no group, and why if they were refused. */
  readonly turnedAway = new Map<number, { alerts: Named[]; why?: string }[]>();
  /** Groups of the replay that a recorded action stopped before their first page, and when that page was due. */
  readonly overtaken = new Map<number, { by: Event; due: string }>();
  /** Real groups whose payloads are not replayed. */
  readonly leftOut = { earlier: new Set<number>(), wiped: new Set<number>() };
  /** Recorded actions that the candidate does not allow, such as asking for someone it has not got. */
  impossible = 0;
  payloads = 0;
  private justPlayed: Event | undefined;
  private readonly renames: { from: string; to: string }[];

  constructor(
    private readonly sandbox: Sandbox,
    private readonly recording: Recording,
    private readonly surroundings: Surroundings,
    private readonly pages: ReadonlyMap<number, Paged[]>,
    private readonly candidate: boolean,
  ) {
    const renames = ofType(recording.inputs, configChanged).flatMap(({ data }) => data.renamed ?? []);
    this.renames = candidate ? [] : renames.filter(({ kind }) => kind === 'integrations').reverse();
  }

  /** Payloads that shared a commit share one again. */
  async receive(rows: readonly SignalRow[]): Promise<void> {
    const { engine } = this.sandbox;
    await this.moveTo(rows[0]?.at ?? 0, rows[0]?.after_event ?? Number.POSITIVE_INFINITY);
    const { config } = await engine.view();
    const read = rows.flatMap((row) => this.read(row, config).map((arrival) => ({ arrival, row })));
    if (read.length === 0) return;
    this.payloads += read.length;
    await engine.change(TOCSIN, async (change) => {
      const firstId = (change.counters.signal ?? 0) + 1;
      const placed = await ingest(
        change,
        read.map(({ arrival }) => arrival),
      );
      for (const [index, { arrival, row }] of read.entries()) {
        const [real, number] = [row.group_number, placed[index]];
        if (real === null) continue;
        if (!number) append(this.turnedAway, real, { alerts: alertsIn(arrival, config, row) });
        else if (!this.became.has(real) || arrival.signal.alerts.some(({ status }) => status === 'firing'))
          this.link(real, number, change.unit(GroupSet).loaded(number)).signals.push(firstId + index);
      }
    });
  }

  /** `events` are one action: on several groups, or for several responders. */
  async act(events: readonly [Event, ...Event[]]): Promise<void> {
    const [event] = events;
    const { sandbox } = this;
    const any: { type: string } = event;
    if (isA(any, daemonResumed)) {
      const { from, to } = any.data;
      await sandbox.runUntil(from);
      // No job runs on the way, as none did.
      if (to > sandbox.clock.now()) sandbox.clock.set(to);
      return sandbox.engine.change(TOCSIN, async (change) => {
        await change.put('outages', [{ from_at: from, to_at: to }], ['to_at']);
        change.count('resumed_at', to - (change.counters.resumed_at ?? 0));
      });
    }
    await this.moveTo(Date.parse(event.at), event.id - 1);
    this.justPlayed = events.at(-1);
    try {
      await this.perform(events);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // A mode that was ended through its group has ended here already.
      if (event.type !== silenceEvents.modeEnded.type) this.impossible++;
    }
  }

  private async moveTo(time: number, afterEvent: number): Promise<void> {
    const { justPlayed } = this;
    this.justPlayed = undefined;
    if (!justPlayed || !this.recording.followsAtOnce(justPlayed, time, afterEvent)) await this.sandbox.runUntil(time);
  }

  private async perform(events: readonly [Event, ...Event[]]): Promise<void> {
    const [event] = events;
    const { engine } = this.sandbox;
    const { type, actor, data, group } = event;
    const any: { type: string } = event;
    const call = (name: OperationName, input: object): Promise<unknown> =>
      engine.call(name, input, { name: actor, role: 'admin' });
    if (this.candidate && type === configChanged.type) return;
    const work = await this.surroundings.workOf(event);
    if (work) await engine.change(actor, work);
    else if (isA(any, silenceEvents.modeStarted)) {
      const plan = { ...any.data, length: any.data.for };
      const mode = await engine.change(actor, (change) => startMode(change, plan));
      if (group !== null && mode.group) this.link(group, mode.group);
    } else if (isA(any, silenceEvents.modeEnded)) {
      const { integration, resolve } = any.data;
      if (actor !== TOCSIN) await engine.change(actor, (change) => stopMode(change, integration, resolve));
    } else if (isA(any, turnAdvanced)) await call('chains.advance', { chain: data.chain, step: data.step });

    const became = events.map((each) => [...(this.became.get(each.group ?? 0)?.keys() ?? [])]);
    const numbers = [...new Set(became.flat())];
    const number = numbers.at(-1);
    // A maintenance gathers its groups by itself.
    if (number === undefined || (actor === TOCSIN && type === attached.type)) return;
    if (type === escalationEvents.responders.type) {
      await call('groups.add_responders', { number, to: events.map((each) => each.data.target), note: data.note });
    }
    const operation = ACTIONS[type];
    if (!operation) return;
    if (STOPS.includes(type)) await this.noteOvertaken(numbers, event);
    if (type === attached.type) {
      const to = [...(this.became.get(Number(data.to))?.keys() ?? [])].at(-1);
      // Attached to a group from before the range: it stops paging all the same.
      await (to === undefined ? call('groups.silence', { numbers }) : call(operation, { numbers, to }));
    } else if (type === silenced.type) {
      await call(operation, {
        numbers,
        for: data.for === null ? undefined : `${data.for}ms`,
        wake_on_new: data.wake_on_new,
      });
    } else
      await call(operation, { numbers: type === unresolved.type ? became.flatMap((each) => each.slice(-1)) : numbers });
  }

  /** Someone who answered a page that would now come later has not shown that it would never come. */
  private async noteOvertaken(numbers: number[], by: Event): Promise<void> {
    if (!this.candidate) return;
    for (const number of numbers) {
      if (this.pages.get(number)?.some(({ unseen }) => !unseen) || this.overtaken.has(number)) continue;
      const view = await this.sandbox.engine.view();
      const group = await view.db.selectFrom('groups').selectAll().where('number', '=', number).executeTakeFirst();
      const ahead = (await forecast(view, number, 20)).find(({ pages }) =>
        pages.some(({ destination }) => destination),
      );
      const waits = group?.state === 'firing' && group.held_by === 'group_wait' && group.chain !== null;
      const due = waits ? new Date(group.held_until ?? view.now).toISOString() : ahead?.at;
      if (due) this.overtaken.set(number, { by, due });
    }
  }

  private link(real: number, replayed: number, group?: GroupRow): Flow {
    const flows = this.became.get(real) ?? new Map<number, Flow>();
    const known = flows.get(replayed);
    if (known) return known;
    const flow: Flow = { signals: [] };
    this.became.set(real, flows.set(replayed, flow));
    const origin = this.recording.origins.get(replayed);
    if (origin === undefined) this.recording.origins.set(replayed, real);
    else if (group && group.state !== 'firing') {
      const why = `it would join #${origin}, which was already ${group.state}`;
      flow.joinedQuiet = { pages: this.pages.get(replayed)?.length ?? 0, why };
    }
    return flow;
  }

  private read(row: SignalRow, config: Config): Arrival[] {
    const { integration: stored, format, group_number: real, payload: text } = row;
    if (real !== null && !this.recording.groups.has(real)) {
      this.leftOut.earlier.add(real);
      return [];
    }
    // Stored rows follow a rename, so they may bear a name that the config of their time did not have yet.
    const name = this.renames.reduce(
      (known, { from, to }) => (known === to && !config.get('integrations', to) ? from : known),
      stored,
    );
    const payload = JSON.parse(text);
    const { parts } = this.sandbox.engine;
    try {
      if (format !== findingFormat.type) {
        const integration = config.get('integrations', name);
        if (!integration) throw new Error(`there is no integration ${name}, so it would be refused`);
        return [arrivalOf(parts, config, { integration: name, format: integration.type }, payload)];
      }
      // Its mode raises it.
      if (payload.labels?.alertname === 'Maintenance' && payload.verbatim) return [];
      if (!payload.key) throw new Error('its payload was wiped');
      return [arrivalOf(parts, config, { integration: name, format }, payload)];
    } catch (error) {
      if (real !== null && text === '{}') this.leftOut.wiped.add(real);
      else if (real !== null) this.turnAway(real, row, config, messageOf(error));
      return [];
    }
  }

  /** Its alerts are named by the format that took it then. */
  private turnAway(real: number, row: SignalRow, config: Config, why: string): void {
    try {
      const arrival = arrivalOf(this.sandbox.engine.parts, config, row, JSON.parse(row.payload));
      const alerts = alertsIn(arrival, config, row);
      if (alerts.length > 0) append(this.turnedAway, real, { alerts, why });
    } catch {
      append(this.turnedAway, real, { alerts: [], why });
    }
  }
}
