import { MINUTE } from '../../contract/duration.ts';
import type { Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { lengthOf } from '../words.ts';
import { labelOf, type Policy } from './api.ts';

type Rule = Policy['escalation_rules'][number];

function pagesOf(draft: Draft, rule: Rule, subject: Subject, important?: true): object[] {
  const users: string[] = [];
  const schedules: string[] = [];
  for (const target of rule.targets) {
    const isUser = target.type?.startsWith('user');
    const name = isUser ? draft.paged(target.id, subject) : draft.use('schedules', target.id);
    if (name) (isUser ? users : schedules).push(name);
    else if (!isUser) draft.skip(subject, `the target "${labelOf(target)}": it is no schedule that is imported`);
  }
  const strategy = rule.escalation_rule_assignment_strategy;
  const inTurn = (typeof strategy === 'string' ? strategy : strategy?.type) === 'round_robin';
  if (inTurn && schedules.length > 0 && users.length + schedules.length > 1) {
    draft.note(subject, 'a round robin here takes only people, so the one with a schedule pages all of its targets');
  }
  const people = inTurn && schedules.length === 0 ? { round_robin: users } : { users };
  const whom = [...schedules.map((schedule) => ({ schedule })), ...(users.length > 0 ? [people] : [])];
  return whom.map((each) => ({ notify: { ...each, important } }));
}

/** High urgency. `before` are steps that come first and are not repeated. */
export function urgentSteps(draft: Draft, policy: Policy, subject: Subject, before: object[] = []): object[] {
  const loops = policy.num_loops ?? 0;
  const steps = policy.escalation_rules.flatMap((rule) => {
    const pages = pagesOf(draft, rule, subject, true);
    const minutes = rule.escalation_delay_in_minutes ?? 0;
    return pages.length > 0 && minutes > 0 ? [...pages, { wait: lengthOf(minutes * MINUTE) }] : pages;
  });
  if (loops > 0 && steps.length > 0) {
    return [...before, ...steps, { repeat: { times: loops, from: before.length ? before.length + 1 : undefined } }];
  }
  return [...before, ...('wait' in (steps.at(-1) ?? {}) ? steps.slice(0, -1) : steps)];
}

/** A low-urgency incident tells the first rule's people, and does not escalate. */
export function quietSteps(draft: Draft, policy: Policy, subject: Subject): object[] {
  for (const rule of policy.escalation_rules) {
    const pages = pagesOf(draft, rule, subject);
    if (pages.length > 0) return pages;
  }
  return [];
}
