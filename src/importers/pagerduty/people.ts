import { MINUTE } from '../../contract/duration.ts';
import type { PersonalRule, Way } from '../../contract/personal-rules.ts';
import type { Role } from '../../contract/words.ts';
import type { Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { unless } from '../source.ts';
import { lengthOf } from '../words.ts';
import {
  type Account,
  type ContactMethod,
  contactMethod,
  type NotificationRule,
  notificationRule,
  type PagerDuty,
  pathOf,
} from './api.ts';

const WAYS = new Map<string, Way>([
  ['email', 'email'],
  ['phone', 'call'],
  ['sms', 'sms'],
  ['push_notification', 'push'],
]);

/** An observer or a restricted user may be on call through a team's role, so only a stakeholder is a viewer. */
export function roleOf({ role }: Account): Role {
  if (role === 'owner' || role === 'admin') return 'admin';
  if (role?.startsWith('read_only')) return 'viewer';
  return role === 'user' ? 'editor' : 'receiver';
}

const typeOf = ({ type }: ContactMethod): string => (type ?? '').replace(/_contact_method.*/, '');
const works = ({ blacklisted, enabled }: ContactMethod): boolean => !blacklisted && enabled !== false;

function phoneOf(method: ContactMethod): string | undefined {
  if (!['phone', 'sms'].includes(typeOf(method)) || !method.address || !works(method)) return undefined;
  return `+${method.address.startsWith('+') ? '' : (method.country_code ?? 1)}${method.address.replace(/\D/g, '')}`;
}

/** PagerDuty times each rule from the page; here a wait counts from the rule before. */
function listOf(rules: { minutes: number; way: Way }[]): PersonalRule[] {
  const list: PersonalRule[] = [];
  let now = 0;
  for (const { minutes, way } of rules) {
    if (minutes > now) list.push({ wait: lengthOf((minutes - now) * MINUTE) });
    now = minutes;
    if (list.lastIndexOf(way) <= list.findLastIndex((rule) => typeof rule !== 'string')) list.push(way);
  }
  return list;
}

async function inFull(api: PagerDuty, account: Account): Promise<[ContactMethod[], NotificationRule[]]> {
  const { id, contact_methods: methods, notification_rules: rules } = account;
  const gone = unless([404], () => []);
  return [
    methods.every(({ address }) => address)
      ? methods
      : await api.all(pathOf('users', id, 'contact_methods'), contactMethod).catch(gone),
    rules.every(({ contact_method }) => contact_method)
      ? rules
      : await api.all(pathOf('users', id, 'notification_rules'), notificationRule, { urgency: 'all' }).catch(gone),
  ];
}

export async function convertUser(api: PagerDuty, draft: Draft, account: Account, subject: Subject): Promise<void> {
  const [methods, rules] = await inFull(api, account);
  const timed = rules
    .flatMap(({ contact_method: given, start_delay_in_minutes, urgency }) => {
      const method = methods.find(({ id }) => id === given?.id) ?? given;
      const way = method && works(method) ? WAYS.get(typeOf(method)) : undefined;
      return method && way ? [{ method, way, minutes: start_delay_in_minutes ?? 0, low: urgency === 'low' }] : [];
    })
    .sort((a, b) => a.minutes - b.minutes);
  // There is one number here: the one that is called first for an urgent page.
  const urgent = timed.filter(({ low }) => !low).sort((a, b) => Number(b.way === 'call') - Number(a.way === 'call'));
  const phone = [...urgent.map(({ method }) => method), ...methods].map(phoneOf).find(Boolean);
  for (const method of methods) {
    const [type, number] = [typeOf(method), phoneOf(method)];
    const otherEmail = type === 'email' && method.address?.toLowerCase() !== account.email?.toLowerCase();
    if (!works(method)) draft.skip(subject, `${type} ${method.address}: PagerDuty has it blocked or turned off`);
    else if (number && number !== phone) draft.skip(subject, `${type} ${number}: one number is kept, ${phone}`);
    else if (otherEmail) draft.skip(subject, `email ${method.address}: one address is kept, ${account.email}`);
    else if (type === 'push_notification') draft.skip(subject, "PagerDuty's app: set contacts.ntfy or .pushover");
    else if (!WAYS.has(type)) draft.skip(subject, `${type}: tocsin has no such channel`);
  }
  const [important, quiet] = [false, true].map((low) => {
    const own = timed.filter((rule) => rule.low === low);
    // No list would mean every channel, even for low urgency; and push reaches nobody until it is set up again.
    const reaches = own.some(({ way }) => way !== 'push');
    return listOf(reaches ? own : [{ minutes: 0, way: 'email' }, ...own]);
  });
  draft.addPerson(subject, {
    email: account.email ?? undefined,
    timezone: account.time_zone ?? undefined,
    contacts: phone ? { phone } : undefined,
    notify: timed.length > 0 ? { default: quiet, important } : undefined,
  });
}
