import type { Problem } from '../../contract/errors.ts';
import type { User } from '../../contract/people.ts';
import { lineTo, type Setup } from '../delivery/channels.ts';
import { channelsNamed, personalWebhook } from '../escalation/rules.ts';

/** The personal rules that a page would skip, which is better learned at `apply` than from a timeline. */
export function unusableRules(setup: Setup, user: User): Problem[] {
  return (['default', 'important'] as const).flatMap((list) =>
    (user.notify?.[list] ?? []).flatMap((rule, index) =>
      channelsNamed(user, rule).flatMap((channel) => {
        const line = lineTo(setup, user, channel);
        if (typeof line !== 'string' || (channel === 'webhook' && personalWebhook(setup.config, user))) return [];
        return { path: ['notify', list, index], message: `${user.name} cannot be paged by ${channel}: ${line}` };
      }),
    ),
  );
}
