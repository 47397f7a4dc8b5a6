import { configChanged } from '../../contract/config.ts';
import { deliveryEvents } from '../../contract/deliveries.ts';
import { MINUTE } from '../../contract/duration.ts';
import { CLOSE_CALL, escalationEvents } from '../../contract/escalation/events.ts';
import { groupBy } from '../../contract/grouped.ts';
import { groupEvents } from '../../contract/groups.ts';
import { deliveryReported } from '../../contract/replies.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { isPaging, stateEvents } from '../alerts/states.ts';
import { outcomesSince } from '../delivery/losses.ts';
import { type Deadline, on, TOCSIN } from '../kernel.ts';
import { begin, beginLate, hasChainAtLast } from './begin.ts';
import { type Result, stop } from './escalation.ts';
import { EscalationSet, type Held } from './escalation-set.ts';
import type { Aim } from './progress.ts';

/** A group that comes to be firing begins its chain anew; any other change of state stops all paging. */
export const chainsFollowState = on(stateEvents, async (change, events) => {
  const escalations = change.unit(EscalationSet);
  const openings = new Map<number | null, Aim>();
  for (const { type, group, data } of events) {
    const { targets, important } = data as Aim;
    if (type === groupEvents.opened.type) openings.set(group, { targets, important });
  }
  const groups = await change.unit(GroupSet).load(events.map((event) => event.group));
  await escalations.load(groups.flatMap(({ number }) => (openings.has(number) ? [] : number)));
  const running: Held[] = [];
  for (const group of groups) {
    const opening = openings.get(group.number);
    let held = escalations.loaded(group.number);
    if (held?.due && held.due < change.now + CLOSE_CALL && !held.handedOn) {
      change.emit(escalationEvents.overtaken, { late: change.now - held.due }, { group: group.number, actor: TOCSIN });
    }
    if (isPaging(group)) {
      if (!held?.handedOn) held = begin(change, group, opening);
      if (held) running.push(held);
      continue;
    }
    // Only this row remembers whom a group was aimed at, and the group may yet fire again.
    if (opening?.targets || opening?.important !== undefined) held = begin(change, group, opening);
    if (!held) continue;
    stop(held.progress);
    if (group.state === 'resolved' && !held.progress.aim) escalations.remove(held);
    else escalations.save(held);
  }
  await escalations.run(running, (escalation, held) => {
    if (held.handedOn) escalation.hurry();
    else escalation.advance();
    held.handedOn = false;
  });
});

export const rulesEndOnJoining = on([groupEvents.joined], async (change, events) => {
  const escalations = change.unit(EscalationSet);
  for (const { group, actor } of events) {
    for (const held of await escalations.load([group])) {
      held.progress.callings = held.progress.callings.filter(({ user }) => user !== actor);
      escalations.save(held);
    }
  }
});

/** Otherwise a group that opened with no chain would swallow every later alert, whatever the config says by then. */
export const chainsBeginLate = on([groupEvents.alerts], async (change, events) => {
  const groups = await change.unit(GroupSet).load(events.map(({ group, data }) => (data.fired > 0 ? group : null)));
  await beginLate(
    change,
    groups.filter((group) => hasChainAtLast(change, group)),
  );
});

export const chainsCountAlerts = on([groupEvents.alerts], async (change, events) => {
  const numbers = [...new Set(events.flatMap(({ group, data }) => (data.fired > 0 ? (group ?? []) : [])))];
  if (numbers.length === 0) return;
  const watching = await change.db
    .selectFrom('escalations')
    .select('group_number')
    .where('group_number', 'in', numbers)
    .where('watches', 'is not', null)
    .execute();
  const escalations = change.unit(EscalationSet);
  const all = await escalations.load(watching.map((row) => row.group_number));
  await escalations.run(all, (escalation) => escalation.advance('alerts'));
});

const { delivered, retrying, failed, dropped } = deliveryEvents;

function resultOf(type: string, data: { attempt: number; wait?: number }): Result {
  if (type !== retrying.type) return type.replace('delivery.', '') as Result;
  return data.attempt >= 3 || (data.wait ?? 0) > MINUTE ? 'struggling' : 'retrying';
}

export const chainsHearOfDeliveries = on([delivered, retrying, failed, dropped], async (change, events) => {
  const firing = events.filter(({ data }) => data.news === 'firing');
  const pages = groupBy(firing, ({ group }) => group);
  const escalations = change.unit(EscalationSet);
  // Once a message has arrived, later ones matter only to a fallback.
  const listening = (await escalations.load([...pages.keys()])).filter(
    ({ progress }) => !progress.sent.arrived || progress.fallbacks.length > 0,
  );
  await escalations.run(listening, (escalation, { number }) =>
    (pages.get(number) ?? [])
      .map(({ type, data }) => escalation.hear(data.delivery, resultOf(type, data)))
      .includes(true),
  );
});

/** A message that its service accepted and then lost has reached nobody. */
export const chainsHearOfLosses = on([deliveryReported], async (change, events) => {
  const escalations = change.unit(EscalationSet);
  for (const { group, data } of events) {
    const { lost } = data;
    if (lost === undefined) continue;
    for (const held of await escalations.load([group])) {
      const others = await outcomesSince(change, held.number, held.progress.sent.first ?? lost);
      await escalations.run([held], (escalation) => escalation.lose(lost, others));
    }
  }
});

export const recheckHeld: Deadline<null> = {
  kind: 'chain.recheck',
  elapsed: true,
  async due(change) {
    const rows = await change.db
      .selectFrom('escalations')
      .select('group_number')
      .where('watches', '=', 'schedule')
      .orderBy('group_number')
      .execute();
    const escalations = change.unit(EscalationSet);
    const all = await escalations.load(rows.map((row) => row.group_number));
    await escalations.run(all, (escalation) => escalation.advance('schedule'));
  },
};

const { overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged } = scheduleEvents;

/** Someone who takes an empty schedule gets the groups that were held for it. */
export const heldChainsFollowSchedules = on(
  [configChanged, overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged],
  async (change) => change.schedule(recheckHeld, null, { key: 'chain recheck' }),
);
