import { Refusal } from '../../contract/errors.ts';
import { escalationEvents } from '../../contract/escalation/events.ts';
import type { Group, GroupOutcome } from '../../contract/groups.ts';
import type { Parsed } from '../../contract/operations.ts';
import { DIRECT_PAGE, type Target, targetText } from '../../contract/targets.ts';
import { GroupSet, noSuchGroup } from '../alerts/group-set.ts';
import { raise } from '../alerts/ingest.ts';
import { groupsNumbered } from '../alerts/present.ts';
import { fireAgain } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { newId } from '../ids.ts';
import type { Change, Handlers, View } from '../kernel.ts';
import { beginLate, hasChainAtLast } from './begin.ts';
import { Escalation } from './escalation.ts';
import { EscalationSet, type Held } from './escalation-set.ts';
import { forecast } from './forecast.ts';
import { freshProgress } from './progress.ts';
import { Rehearsal } from './rehearsal.ts';
import { select, whomOf } from './selection.ts';
import type { World } from './world.ts';

/** Tried in rehearsal first, so that escalating can never use up a chain, or resolve the group, and page nobody. */
function whyNotEscalate(world: World, now: number, group: GroupRow, held: Held | undefined): string | null {
  if (group.state === 'resolved') return 'it is resolved';
  if (group.attached_to !== null) return `it is attached to #${group.attached_to}; escalate that, or detach it`;
  if (group.held_by === 'debug') return 'its integration is in debug mode; add a responder';
  if (group.held_by !== null) return 'its chain is about to begin; add a responder if that cannot wait';
  if (group.muted_by !== null) return 'a silence or an inhibition mutes it; end that, or add a responder';
  if (!held?.steps.length) return 'it has no chain under way; add a responder';
  const stage = new Rehearsal(world.copy(), now, group);
  const progress = { ...structuredClone(held.progress), callings: [], fallbacks: [] };
  const trial = new Escalation(held.steps, progress, stage);
  trial.hurry();
  return trial.hurried ? 'its chain has nobody further; add a responder' : null;
}

export async function escalateNow(change: Change, numbers: number[]): Promise<GroupOutcome[]> {
  const escalations = change.unit(EscalationSet);
  const groups = await change.unit(GroupSet).need(numbers);
  await escalations.load(numbers);
  const outcomes: GroupOutcome[] = [];
  for (const group of groups) {
    const { number } = group;
    const held = escalations.loaded(number);
    const late = hasChainAtLast(change, group);
    const reason = late ? null : whyNotEscalate(await escalations.world(), change.now, group, held);
    if (reason === null) change.emit(escalationEvents.hurried, {}, { group: number });
    if (late) await beginLate(change, [group]);
    else if (held && reason === null) {
      held.handedOn = group.state !== 'firing';
      if (held.handedOn) await fireAgain(change, group);
      else await escalations.run([held], (escalation) => escalation.hurry());
    }
    outcomes.push({ number, state: group.state, changed: reason === null, reason });
  }
  return outcomes;
}

/** A person who asks for someone must hear at once if there is nobody there to page. */
async function checkTargets(change: Change, targets: readonly Target[]): Promise<void> {
  const world = await change.unit(EscalationSet).world();
  for (const target of targets) {
    change.config.need(`${target.kind}s`, target.name);
    const { people, skipped } = select(world, whomOf(target), change.now);
    if (people.length > 0) continue;
    const why = skipped.map((each) => `${each.name} ${each.why}`).join(', ') || 'it has nobody now';
    throw new Refusal(
      'conflict',
      `Nobody was paged, since ${targetText(target)} cannot be: ${why}. Name someone else.`,
    );
  }
}

/** Gives the people asked for. */
export async function addResponders(change: Change, number: number, to: Target[], note?: string): Promise<string[]> {
  const [group] = await change.unit(GroupSet).need([number]);
  if (group?.state === 'resolved') {
    throw new Refusal('conflict', `#${number} is resolved; reopen it, or start a new page with \`tocsin page\`.`);
  }
  await checkTargets(change, to);
  const escalations = change.unit(EscalationSet);
  const [held] = await escalations.load([number]);
  const chainless: Held = { number, steps: [], progress: { ...freshProgress(null, ''), phase: 'stopped' } };
  const request = `${change.actor} asks you to join${note ? `: ${note}` : ''}`;
  const asked = new Set<string>();
  await escalations.run([held ?? chainless], (escalation) => {
    for (const target of to) {
      const selection = select(escalation.stage.world, whomOf(target), change.now);
      change.emit(escalationEvents.responders, { target, note, ...selection }, { group: number });
      escalation.page(selection, Boolean(target.important), request);
      for (const { user } of selection.people) asked.add(user);
    }
  });
  return [...asked];
}

/** Opens a group, and gives its number. */
export async function pageDirectly(change: Change, page: Parsed<'pages.send'>): Promise<number> {
  const { to: targets, ...rest } = page;
  if (page.chain) change.config.need('chains', page.chain);
  await checkTargets(change, targets ?? []);
  const labels = { alertname: 'DirectPage', paged_by: change.actor };
  const [number] = await raise(change, DIRECT_PAGE, [{ ...rest, key: newId(), status: 'firing', labels, targets }]);
  if (!number) throw new Refusal('conflict', `The templates of ${DIRECT_PAGE} read the page as a recovery.`);
  return number;
}

export const actionHandlers: Handlers = {
  'groups.escalate': ({ numbers }, call) => call.change((change) => escalateNow(change, numbers)),
  'groups.add_responders': ({ number, to, note }, call) =>
    call.change(async (change) => ({ number, paged: await addResponders(change, number, to, note) })),
  async 'groups.forecast'({ number, limit }, { engine }) {
    const view = await engine.view();
    await groupNumbered(view, number);
    return forecast(view, number, limit);
  },
  async 'pages.send'(page, call) {
    const number = await call.change((change) => pageDirectly(change, page));
    return groupNumbered(await call.engine.view(), number);
  },
};

async function groupNumbered(view: View, number: number): Promise<Group> {
  const [group] = await groupsNumbered(view, [number]);
  if (!group) throw noSuchGroup(number);
  return group;
}
