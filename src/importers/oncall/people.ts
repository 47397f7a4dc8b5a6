import { ruleOf } from '../../contract/oncall/rules.ts';
import type { PersonalRule } from '../../contract/personal-rules.ts';
import { ROLES, type Role } from '../../contract/words.ts';
import type { Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { type Account, attempt, inOrder, type Rule } from './api.ts';

/** Grafana Cloud says `user` for an editor. */
export function roleOf({ role }: Account): Role {
  return ROLES.find((each) => each === role) ?? (role === 'none' || role === 'observer' ? 'viewer' : 'editor');
}

export function convertUser(draft: Draft, account: Account, rules: Rule[], subject: Subject): void {
  const [usual = [], important = []] = [false, true].map((list): PersonalRule[] => {
    const own = inOrder(rules.filter((rule) => rule.user_id === account.id && Boolean(rule.important) === list));
    const kept = own.flatMap((rule, at) =>
      attempt(draft, subject, `${list ? 'important' : 'default'} rule ${at + 1}`, () => ruleOf(rule)),
    );
    return kept.map((rule) => (rule.by && !rule.important ? rule.by : rule));
  });
  const contacts = {
    ...(account.phone_number && { phone: account.phone_number }),
    ...(account.slack?.user_id && { slack: account.slack.user_id }),
  };
  const has = { ...(draft.storedAs('users', subject.name)?.contacts as object), ...contacts };
  const ways = [...usual, ...important].map((rule) => (typeof rule === 'string' ? rule : rule.by));
  const needs = { phone: ['sms', 'call'], ntfy: 'pushover' in has ? [] : ['push'], telegram: ['telegram'] };
  const missing = Object.entries(needs).filter(
    ([key, by]) => !(key in has) && ways.some((way) => by.includes(`${way}`)),
  );
  if (missing.length > 0) {
    const keys = missing.map(([key]) => `contacts.${key}`).join(' and ');
    draft.note(subject, `their rules need ${keys}, which OnCall does not give out`);
  }
  // In OnCall an empty list sends one email, whatever the other list holds.
  const [byDefault, urgently] = [usual, important].map((list): PersonalRule[] => (list.length ? list : ['email']));
  draft.addPerson(subject, {
    email: account.email || undefined,
    timezone: account.timezone ?? undefined,
    contacts,
    notify: ways.length > 0 ? { default: byDefault, important: urgently } : undefined,
  });
}
