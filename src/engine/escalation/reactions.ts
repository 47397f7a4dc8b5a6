import { configChanged } from '../../contract/config.ts';
import { deliveryEvents } from '../../contract/deliveries.ts';
import { MINUTE } from '../../contract/duration.ts';
import { CLOSE_CALL, escalationEvents } from '../../contract/escalation/events.ts';
import { groupBy } from '../../contract/grouped.ts';
import { groupEvents } from '../../contract/groups.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { OWN_INTEGRATION } from '../alerts/findings.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { isPaging, stateEvents } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on, TOCSIN } from '../kernel.ts';
import { type Result, stop } from './escalation.ts';
import { EscalationSet, type Held } from './escalation-set.ts';
import { lastResortFor } from './last-resort.ts';
import { type Aim, freshProgress, type Step } from './progress.ts';
import { whomOf } from './selection.ts';

function stepsFor({ config }: Change, group: GroupRow, aim: Aim | undefined): readonly Step[] | undefined {
  if (aim?.targets)
    return aim.targets.map((target) => ({ notify: { ...whomOf(target), important: target.important } }));
  const chain = config.get('chains', group.chain ?? '');
  if (chain) return chain.steps;
  // tocsin's alerts about itself must not hang on someone having thought to route them.
  return group.integration === OWN_INTEGRATION && lastResortFor(config, group.severity) ? [] : undefined;
}

function begin(change: Change, group: GroupRow, opening: Aim | undefined): Held | undefined {
  const { number, chain } = group;
  const escalations = change.unit(EscalationSet);
  const before = escalations.loaded(number);
  const aim = opening?.targets || opening?.important !== undefined ? opening : before?.progress.aim;
  const steps = stepsFor(change, group, aim);
  const about = { group: number, actor: TOCSIN };
  if (!steps) {
    // Responders who are being paged go on being so.
    if (before) escalations.save(Object.assign(before, { steps: [] })).progress.phase = 'stopped';
    change.emit(escalationEvents.noChain, { chain }, about);
    return undefined;
  }
  if (!opening) change.emit(escalationEvents.started, { chain, config: change.config.version }, about);
  const chainId = change.config.resource('chains', chain ?? '')?.id ?? '';
  const progress = freshProgress(chain, chainId, { ...before?.progress, aim });
  return Object.assign(before ?? { number }, { steps, progress });
}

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
