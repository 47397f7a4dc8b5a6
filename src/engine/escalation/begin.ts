import { escalationEvents } from '../../contract/escalation/events.ts';
import { OWN_INTEGRATION } from '../alerts/findings.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { chainNow } from '../alerts/routing.ts';
import { isPaging } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, TOCSIN } from '../kernel.ts';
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

/** Sets a chain at its top, for the caller to run. `opening` is given for a group that has just opened. */
export function begin(change: Change, group: GroupRow, opening: Aim | undefined): Held | undefined {
  const routed = opening ? group.chain : chainNow(change.config, group);
  if (routed !== group.chain) change.unit(GroupSet).save(Object.assign(group, { chain: routed }));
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

/** It opened with no chain, and its route has been given one since. */
export function hasChainAtLast({ config }: Change, group: GroupRow): boolean {
  return group.chain === null && isPaging(group) && chainNow(config, group) !== null;
}

export async function beginLate(change: Change, groups: GroupRow[]): Promise<void> {
  const escalations = change.unit(EscalationSet);
  await escalations.load(groups.map(({ number }) => number));
  const begun = groups.flatMap((group) => begin(change, group, undefined) ?? []);
  await escalations.run(begun, (escalation) => escalation.advance());
}
