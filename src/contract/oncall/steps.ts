import { z } from 'zod';
import type { IncidentSeverity } from '../incidents/words.ts';
import {
  badField,
  durationOf,
  flag,
  type Ids,
  type Names,
  nameIn,
  readWire,
  required,
  secondsOf,
  text,
  tidy,
  unset,
  type Wire,
  whole,
} from './wire.ts';

/** A chain step in config, as far as OnCall has words for it. */
export type Step = {
  id?: string;
  wait?: string;
  notify?: { users?: string[]; round_robin?: string[]; schedule?: string; team?: string; important?: boolean };
  send?: { to: string };
  webhook?: string;
  during?: { windows: string[]; timezone?: string };
  threshold?: { more_than: number; within: string };
  repeat?: { times?: number };
  declare_incident?: true | { severity?: IncidentSeverity };
  resolve?: true;
};

const people = unset(z.array(z.string()).max(100));
const timeOfDay = unset(z.string().regex(/^([01]\d|2[0-3]):[0-5]\d:[0-5]\dZ$/, 'write a time in UTC, as 09:00:00Z'));

const policy = z.object({
  type: z.string(),
  important: flag,
  duration: unset(whole(1, 86_400)),
  persons_to_notify: people,
  persons_to_notify_next_each_time: people,
  notify_on_call_from_schedule: text,
  team_to_notify: text,
  action_to_trigger: text,
  notify_if_time_from: timeOfDay,
  notify_if_time_to: timeOfDay,
  num_alerts_in_window: unset(whole(0, 1000)),
  num_minutes_in_window: unset(whole(1, 525_600)),
  severity: text,
});

/** Grafana Incident's own severities. */
const SEVERITIES = { P1: 'critical', P2: 'major', P3: 'minor', P4: 'pending' } as const;

function declaring(given: string): Step {
  if (given === 'set_from_label') return { declare_incident: true };
  const found = Object.entries(SEVERITIES).find(([ours, theirs]) => [ours.toLowerCase(), theirs].includes(given));
  if (found) return { declare_incident: { severity: found[0] as IncidentSeverity } };
  throw badField('severity', 'write critical, major, minor, pending, P1 to P4, or set_from_label');
}

/** With equal times OnCall waits for that time; here, for the minute that it begins. */
function windowOf(from: string, to: string): string {
  const minuteOn = new Date(Date.parse(`2000-01-01T${from}`) + 60_000).toISOString().slice(11, 19);
  return [from, from === to ? minuteOn : to].map((time) => time.slice(0, 8).replace(/:00$/, '')).join('-');
}

/** An escalation policy as a step. `channel` is the destination that stands for the Slack channel, if there is one. */
export function stepOf(wire: unknown, names: Names, channel?: string): Step {
  const given = readWire(policy, wire);
  const notify = (whom: Step['notify']): Step => tidy({ notify: { ...whom, important: given.important || undefined } });
  const users = (field: 'persons_to_notify' | 'persons_to_notify_next_each_time'): string[] =>
    (given[field] ?? []).map((id) => nameIn(names, 'users', field, id));
  switch (given.type) {
    case 'wait':
      return { wait: durationOf(given.duration ?? 300) };
    case 'notify_persons':
      return notify({ users: users('persons_to_notify') });
    case 'notify_person_next_each_time':
      // OnCall takes them in the order of their names, and Terraform sends them in none.
      return notify({ round_robin: users('persons_to_notify_next_each_time').sort() });
    case 'notify_on_call_from_schedule':
      return notify({ schedule: nameIn(names, 'schedules', given.type, given.notify_on_call_from_schedule) });
    case 'notify_team_members':
      return notify({ team: nameIn(names, 'teams', 'team_to_notify', given.team_to_notify) });
    case 'notify_whole_channel':
      if (channel === undefined) throw badField('type', 'this needs a destination of type slack; add one first');
      return { send: { to: channel } };
    case 'trigger_webhook':
    case 'trigger_action':
      return { webhook: nameIn(names, 'webhooks', 'action_to_trigger', given.action_to_trigger) };
    case 'notify_if_time_from_to': {
      const from = required('notify_if_time_from', given.notify_if_time_from);
      return { during: { windows: [windowOf(from, required('notify_if_time_to', given.notify_if_time_to))] } };
    }
    case 'notify_if_num_alerts_in_window': {
      const within = durationOf(60 * required('num_minutes_in_window', given.num_minutes_in_window));
      return { threshold: { more_than: required('num_alerts_in_window', given.num_alerts_in_window), within } };
    }
    case 'repeat_escalation':
      return { repeat: { times: 5 } };
    case 'resolve':
      return { resolve: true };
    case 'declare_incident':
      return declaring((given.severity || 'set_from_label').toLowerCase());
    case 'notify_user_group':
      throw badField('type', "tocsin does not read Slack's user groups; make a team and use notify_team_members");
    default:
      throw badField('type', `"${given.type.slice(0, 60)}" is not a step that can be made through this API`);
  }
}

/** Null for hours that OnCall cannot write: several windows, chosen days, or another zone. */
function hoursOf({ windows, timezone = 'UTC' }: NonNullable<Step['during']>): (string | null)[] {
  const [, ...ends] = /^(\d\d:\d\d(?::\d\d)?)-(\d\d:\d\d(?::\d\d)?)$/.exec(windows.join()) ?? [];
  return ends.length > 0 && timezone === 'UTC' ? ends.map((time) => `${`${time}:00`.slice(0, 8)}Z`) : [null, null];
}

/** A step as an escalation policy. One that OnCall has no type for gives its own key as `type`. */
export function policyOf({ id: _, ...step }: Step, ids: Ids): Wire {
  const { notify, wait, webhook, during, threshold } = step;
  if (notify) {
    const { users = [], round_robin, schedule, team, important = false } = notify;
    const idsOf = (names: string[]): unknown => names.map((name) => ids('users', name));
    const typed = (type: string, field: string, value: unknown): Wire => ({ type, important, [field]: value });
    if (team) return typed('notify_team_members', 'team_to_notify', ids('teams', team));
    if (schedule)
      return typed('notify_on_call_from_schedule', 'notify_on_call_from_schedule', ids('schedules', schedule));
    if (!round_robin) return typed('notify_persons', 'persons_to_notify', idsOf(users));
    return typed('notify_person_next_each_time', 'persons_to_notify_next_each_time', idsOf(round_robin));
  }
  if (wait) return { type: 'wait', duration: secondsOf(wait) };
  if (webhook) return { type: 'trigger_webhook', action_to_trigger: ids('webhooks', webhook) };
  if (during) {
    const [from, to] = hoursOf(during);
    return { type: 'notify_if_time_from_to', notify_if_time_from: from, notify_if_time_to: to };
  }
  if (threshold) {
    return {
      type: 'notify_if_num_alerts_in_window',
      num_alerts_in_window: threshold.more_than,
      num_minutes_in_window: Math.ceil(secondsOf(threshold.within) / 60),
    };
  }
  if (step.declare_incident) {
    const severity = step.declare_incident !== true && step.declare_incident.severity;
    return { type: 'declare_incident', severity: severity ? SEVERITIES[severity] : 'set_from_label' };
  }
  if (step.send) return { type: 'notify_whole_channel' };
  return { type: step.repeat ? 'repeat_escalation' : Object.keys(step)[0] };
}
