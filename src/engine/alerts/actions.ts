import { formatDuration, millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type GroupOutcome, groupEvents } from '../../contract/groups.ts';
import { type Mute, mutedWhy, shortId } from '../../contract/mutes.ts';
import type { State } from '../../contract/words.ts';
import type { Change, Handlers } from '../kernel.ts';
import { AlertSet } from './alert-set.ts';
import { attach, detach } from './attach.ts';
import { GroupSet } from './group-set.ts';
import { acknowledge, fireAgain, resolve, silence } from './states.ts';
import type { GroupRow } from './tables.ts';

/** Does something to one group, or gives the reason not to. */
// biome-ignore lint/suspicious/noConfusingVoidType: done is nothing to say
type Action = (change: Change, group: GroupRow) => Promise<string | void> | string;

/** An unknown number refuses them all; a group in the wrong state is left alone, and the person is told why. */
async function each(change: Change, numbers: number[], action: Action): Promise<GroupOutcome[]> {
  const outcomes: GroupOutcome[] = [];
  for (const group of await change.unit(GroupSet).need(numbers)) {
    const reason = (await action(change, group)) ?? null;
    outcomes.push({ number: group.number, state: group.state, changed: reason === null, reason });
  }
  return outcomes;
}

function already({ now }: Change, group: GroupRow): string {
  const { state } = group;
  if (state === 'firing') return 'it is firing';
  return `already ${state} by ${group[`${state}_by`]}, ${formatDuration(now - (group[`${state}_at`] ?? now))} ago`;
}

/** For actions that apply in these states only. An attached group takes its state from its root. */
function when(states: State[], action: Action): Action {
  return (change, group) => {
    if (!states.includes(group.state)) return already(change, group);
    if (group.attached_to === null) return action(change, group);
    return `it is attached to #${group.attached_to}; act on that, or detach it`;
  };
}

/** A muted group would be muted again at once, so the person is told what to end instead. */
function unsilence(change: Change, group: GroupRow): Promise<void> | string {
  if (group.muted_by === null) return fireAgain(change, group);
  const mutes: Mute[] = JSON.parse(group.muted_by);
  const [silence] = mutes.flatMap((mute) => (mute.kind === 'silence' ? [shortId(mute.id)] : []));
  return `it is ${mutedWhy(mutes)}${silence ? `; end that with \`tocsin silences expire ${silence}\`` : ''}`;
}

/** Someone who was paged for a group that another has cannot take it, but has answered. */
function take(change: Change, group: GroupRow): ReturnType<Action> {
  const taken = group.state === 'acknowledged' && group.acknowledged_by !== change.actor;
  if (taken && JSON.parse(group.paged).includes(change.actor)) {
    change.emit(groupEvents.joined, {}, { group: group.number });
    return `${already(change, group)}; you are on it too`;
  }
  return when(['firing', 'silenced'], acknowledge)(change, group);
}

async function reopen(change: Change, group: GroupRow): Promise<string | undefined> {
  if (group.state !== 'resolved') return 'it is not resolved';
  const groups = change.unit(GroupSet);
  await groups.loadOpen(group.integration, [group.grouping_id]);
  const successor = groups.open(group.integration, group.grouping_id).find(({ route }) => route === group.route);
  if (successor) return `#${successor.number} is open for the same alerts`;
  const alerts = change.unit(AlertSet);
  for (const alert of await alerts.ofGroup(group.number)) {
    alert.live = 1;
    alerts.save(alert);
  }
  await detach(change, group);
  await fireAgain(change, group);
  return undefined;
}

async function attachAll(change: Change, numbers: number[], to: number): Promise<GroupOutcome[]> {
  const groups = change.unit(GroupSet);
  await groups.need([to]);
  const root = groups.loaded(to);
  if (root.state === 'resolved') throw new Refusal('conflict', `#${to} is resolved; attach to an open group.`);
  if (root.attached_to) throw new Refusal('conflict', `#${to} is itself attached; attach to #${root.attached_to}.`);
  return each(change, numbers, async (_, group) => {
    if (group === root) return 'it cannot be attached to itself';
    if (group.state === 'resolved') return already(change, group);
    if (group.attached_to === to) return `already attached to #${to}`;
    // Its own attached groups come along, so that there is only ever one level.
    for (const moving of [...(await groups.attachedTo([group])), group]) await attach(change, moving, root);
    return undefined;
  });
}

export const groupActions = {
  acknowledge: (change: Change, numbers: number[]) => each(change, numbers, take),
  resolve: (change: Change, numbers: number[]) =>
    each(change, numbers, when(['firing', 'acknowledged', 'silenced'], resolve)),
  silence: (change: Change, numbers: number[], length: number | null, wake_on_new = false) =>
    each(
      change,
      numbers,
      when(['firing', 'acknowledged', 'silenced'], (_, group) => silence(change, group, { for: length, wake_on_new })),
    ),
  note: (change: Change, numbers: number[], text: string) =>
    each(change, numbers, async (_, { number }) => change.emit(groupEvents.note, { text }, { group: number })),
};

export const actionHandlers: Handlers = {
  'groups.acknowledge': ({ numbers }, call) => call.change((change) => groupActions.acknowledge(change, numbers)),
  'groups.resolve': ({ numbers }, call) => call.change((change) => groupActions.resolve(change, numbers)),
  'groups.silence': ({ numbers, for: length, wake_on_new }, call) =>
    call.change((change) => groupActions.silence(change, numbers, length ? millis(length) : null, wake_on_new)),
  'groups.note': ({ numbers, text }, call) => call.change((change) => groupActions.note(change, numbers, text)),
  'groups.unacknowledge': ({ numbers }, call) =>
    call.change((change) => each(change, numbers, when(['acknowledged'], fireAgain))),
  'groups.unsilence': ({ numbers }, call) =>
    call.change((change) => each(change, numbers, when(['silenced'], unsilence))),
  'groups.unresolve': ({ numbers }, call) => call.change((change) => each(change, numbers, reopen)),
  'groups.attach': ({ numbers, to }, call) => call.change((change) => attachAll(change, numbers, to)),
  'groups.detach': ({ numbers }, call) =>
    call.change((change) =>
      each(change, numbers, (_, group) => (group.attached_to === null ? 'it is not attached' : detach(change, group))),
    ),
};
