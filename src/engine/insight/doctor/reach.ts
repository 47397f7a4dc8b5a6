// Whether people and chains can be reached, judged with the functions that page them.
import { someOf } from '../../../contract/escalation/events.ts';
import type { User } from '../../../contract/people.ts';
import type { Config } from '../../config/config.ts';
import { kindNamed } from '../../config/kinds.ts';
import { marksIn } from '../../config/marks.ts';
import { type Line, lineTo } from '../../delivery/channels.ts';
import type { Step } from '../../escalation/progress.ts';
import { channelsNamed, personalWebhook, rulesOf } from '../../escalation/rules.ts';
import { whyNotPaged } from '../../escalation/selection.ts';
import { notifyIn } from '../../escalation/steps/notify.ts';
import type { View } from '../../kernel.ts';
import type { Check, Fault } from './check.ts';

export function linesOf(view: View, user: User, important: boolean): { lines: Line[]; broken: string[] } {
  const channels = new Set(rulesOf(user, important).rules.flatMap((rule) => channelsNamed(user, rule)));
  const webhook = personalWebhook(view.config, user);
  const tried = [...channels].map((channel) => ({
    channel,
    line:
      channel === 'webhook' && webhook ? { channel, destination: webhook, address: '' } : lineTo(view, user, channel),
  }));
  return {
    lines: tried.flatMap(({ line }) => (typeof line === 'string' ? [] : line)),
    broken: tried.flatMap(({ channel, line }) => (typeof line === 'string' ? `${channel}: ${line}` : [])),
  };
}

/** Everyone whom a schedule's config names, through those it nests. Undefined when a calendar decides. */
function rosterOf(view: View, name: string, seen = new Set<string>()): string[] | undefined {
  const schedule = view.config.get('schedules', name);
  if (!schedule || seen.has(name)) return [];
  if (schedule.calendar) return undefined;
  seen.add(name);
  const marks = [...marksIn(kindNamed(view.engine.kinds, 'schedules').schema, schedule)];
  const parts = marks.map(({ names, value }) => {
    if (names === 'schedules') return rosterOf(view, String(value), seen);
    return names === 'users' ? [String(value)] : [];
  });
  return parts.includes(undefined) ? undefined : parts.flatMap((part) => part ?? []);
}

function namedBy(view: View, step: Step): string[] | undefined {
  const { team, schedule, users, round_robin } = notifyIn(step) ?? {};
  if (schedule) return rosterOf(view, schedule);
  return (team ? view.config.get('teams', team)?.members : (users ?? round_robin)) ?? [];
}

function pageable({ config }: View, names: readonly string[]): User[] {
  return [...new Set(names)].flatMap((name) => (whyNotPaged(config, name) ? [] : config.need('users', name)));
}

function chainsInUse(config: Config): Set<string | undefined> {
  const routes = config.list('integrations').flatMap((integration) => [integration, ...(integration.routes ?? [])]);
  return new Set(routes.map(({ chain }) => chain));
}

/** Those whom some chain may come to. */
export function peoplePaged(view: View): User[] {
  const steps = view.config.list('chains').flatMap((chain) => chain.steps);
  return pageable(
    view,
    steps.flatMap((step) => namedBy(view, step) ?? []),
  );
}

export const people: Check = {
  name: 'people',
  find: (view) =>
    peoplePaged(view).flatMap((user): Fault[] => {
      const { name } = user;
      const about = { kind: 'users', subject: name };
      const lists = [linesOf(view, user, false), linesOf(view, user, true)];
      const broken = [...new Set(lists.flatMap((list) => list.broken))].join('; ');
      const fix = `Give ${name} the contact, and add a destination that carries it; then run \`tocsin notify test ${name}\`.`;
      const dead = lists.findIndex((list) => list.lines.length === 0 && list.broken.length > 0);
      // With no rules, an address that nothing carries was never asked to page.
      if (dead >= 0 && user.notify) {
        const message = `${name} has no working channel${dead === 1 ? ' for important pages' : ''} (${broken}).`;
        return [{ ...about, level: 'serious', message, fix }];
      }
      if (lists.some(({ lines }) => lines.length === 0)) {
        const message = `${name} is paged only in the console, which wakes nobody${broken && ` (${broken})`}.`;
        return [
          {
            ...about,
            level: 'warning',
            message,
            fix: `Give ${name} a contact, and name its channel in their notify rules.`,
          },
        ];
      }
      return broken && user.notify
        ? [{ ...about, level: 'warning', message: `Some of ${name}'s rules are skipped (${broken}).`, fix }]
        : [];
    }),
};

export const chains: Check = {
  name: 'chains',
  configOnly: true,
  find: (view) =>
    view.config.list('chains').flatMap(({ name, steps: all }): Fault[] => {
      const end = all.findIndex((step) => 'resolve' in step);
      const steps = end < 0 ? all : all.slice(0, end);
      const notifies = steps.filter(notifyIn);
      // A chain that only resolves is meant to page nobody.
      if (steps.some((step) => 'send' in step || 'webhook' in step) || (end >= 0 && !all.some(notifyIn))) return [];
      const named = notifies.map((step) => namedBy(view, step));
      if (named.includes(undefined)) return [];
      const reachable = notifies.some((step, index) =>
        pageable(view, named[index] ?? []).some(
          (user) => linesOf(view, user, Boolean(notifyIn(step)?.important)).lines.length > 0,
        ),
      );
      if (reachable) return [];
      const everyone = [...new Set(named.flatMap((each) => each ?? []))];
      const users = pageable(view, everyone);
      const rings = users.some((user) =>
        rulesOf(user, false).rules.some(
          (rule) => rule === 'console' || (typeof rule !== 'string' && rule.by === 'console'),
        ),
      );
      const why = everyone.map((user) => `${user} ${whyNotPaged(view.config, user) ?? 'has no working channel'}`);
      return [
        {
          kind: 'chains',
          subject: name,
          level: !rings && view.config.derive(chainsInUse).has(name) ? 'serious' : 'warning',
          message: rings
            ? `Chain ${name} reaches only people who are at a console.`
            : `Chain ${name} can reach nobody: ${someOf(why, 5) || 'its steps come to no person and no destination'}.`,
          fix: 'Add a step that pages someone with a working channel, or sends to a destination.',
          applyWarns: !all.some((step) => notifyIn(step) && notifyIn(step)?.users?.length !== 0),
        },
      ];
    }),
};
