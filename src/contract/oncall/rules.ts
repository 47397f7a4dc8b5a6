import { z } from 'zod';
import type { PersonalRule, Way } from '../personal-rules.ts';
import { badField, durationOf, readWire, secondsOf, unset, type Wire, whole } from './wire.ts';

/** A personal rule in its long form, which can carry an id. */
export type Rule = Exclude<PersonalRule, string>;

const WAY_OF = new Map<string, Way>([
  ['notify_by_slack', 'slack'],
  ['notify_by_sms', 'sms'],
  ['notify_by_phone_call', 'call'],
  ['notify_by_telegram', 'telegram'],
  ['notify_by_email', 'email'],
  ['notify_by_mobile_app', 'push'],
  ['notify_by_webhook', 'webhook'],
  ['notify_by_console', 'console'],
]);
const CRITICAL = 'notify_by_mobile_app_critical';

const notificationRule = z.object({ type: z.string(), duration: unset(whole(0, 86_400)) });

export function ruleOf(wire: unknown): Rule {
  const { type, duration } = readWire(notificationRule, wire);
  if (type === 'wait') return { wait: durationOf(duration || 300) };
  if (type === CRITICAL) return { by: 'push', important: true };
  const by = WAY_OF.get(type);
  if (by) return { by };
  throw badField('type', `"${type.slice(0, 60)}" is not one of wait, ${[...WAY_OF.keys(), CRITICAL].join(', ')}`);
}

export function notificationRuleOf({ by, wait, important }: Rule): Wire {
  if (wait) return { type: 'wait', duration: secondsOf(wait) };
  const way = by === 'ntfy' || by === 'pushover' ? 'push' : by;
  return { type: way === 'push' && important ? CRITICAL : [...WAY_OF].find(([, each]) => each === way)?.[0] };
}
