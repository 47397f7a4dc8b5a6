import type { GroupDetail } from '../../../contract/groups.ts';
import type { Matcher } from '../../../contract/matchers.ts';
import type { GroupAction } from '../alerts/group-action.ts';
import { askForSilence } from './silence-form.tsx';

/** A longer value is a message or an id, and would match this one alert only. */
const LONGEST_VALUE = 200;

/** The labels that its firing alerts share. Severity stays in, so that something worse still pages. */
function likeness({ alerts, title, severity }: GroupDetail): Matcher[] {
  const firing = alerts.filter(({ status }) => status === 'firing');
  const [first, ...rest] = firing.length > 0 ? firing : alerts;
  const shared = Object.entries(first?.labels ?? {}).filter(
    ([name, value]) => value.length <= LONGEST_VALUE && rest.every(({ labels }) => labels[name] === value),
  );
  const pairs = shared.length > 0 ? shared : Object.entries({ alertname: title, severity });
  return pairs.map(([name, value]) => ({ name, operator: '=', value }));
}

export const silenceLikeThis: GroupAction = {
  name: 'silenceLikeThis',
  keys: ['M'],
  label: 'silence all like this',
  help: 'Silence all like this, by their labels',
  single: true,
  needs: 'receiver',
  async run({ shell, group: { number, integration } }) {
    const [group, { formatMatchers }] = await shell.wait(
      Promise.all([shell.client.call('groups.show', { number }), import('../../../contract/matchers.ts')]),
    );
    await askForSilence(shell, {
      title: `Silence all like #${number}`,
      match: formatMatchers(likeness(group)),
      integration,
    });
  },
};
