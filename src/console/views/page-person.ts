import type { Shell } from '../shell/shell.ts';
import { joined, muted } from '../text/line.ts';
import { form } from '../widgets/form.tsx';
import type { Colleagues } from './colleagues.ts';

/** Opens an alert group that pages these people, or runs `chain`. The form says who may be asleep. */
export function pagePeople(
  shell: Shell,
  people: Colleagues,
  names: readonly string[],
  chain?: string,
): Promise<unknown> {
  const whom = chain ? `chain ${chain}` : names.join(', ');
  const now = shell.session.now();
  return form(shell, {
    title: `Page ${whom}`,
    fields: { title: { label: 'About', placeholder: 'what they will read first', longest: 500 } },
    note: () =>
      names.slice(0, 5).map((name) => joined([muted(name), people.localTime(name, now), people.presence(name)])),
    async submit({ title }) {
      const to = chain ? undefined : names.map((name) => ({ kind: 'user' as const, name, important: true }));
      const group = await shell.client.call('pages.send', { title, to, chain });
      return `Paged ${whom}: #${group.number}`;
    },
  });
}
