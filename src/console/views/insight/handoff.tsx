import type { ReactNode } from 'react';
import { MINUTE } from '../../../contract/duration.ts';
import type { Handoff } from '../../../contract/insight/reports.ts';
import { useHeaderItem, useKeys, useNow, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { bold, type Line, muted, toned, wrap } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { form } from '../../widgets/form.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';

const keys = defineKeys('handoff', 'Handoff', {
  copy: { keys: ['y'], label: 'copy', help: 'Copy the page as Markdown', footer: 1 },
  send: { keys: ['s'], label: 'send', help: 'Send the page to a destination', needs: 'receiver', footer: 2 },
});

const OFFERED_WITHIN = 30 * MINUTE;

function linesOf({ sections }: Handoff, width: number): Line[] {
  return sections.flatMap(({ title, items }) => [
    bold(title),
    ...items.flatMap((item) => wrap([muted('· '), item], width, 2)),
    '',
  ]);
}

function HandoffPage({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow(MINUTE);
  const schedule = subject?.text;
  const live = useLive('handoff.show', { schedule }, { on: ['schedule.handoff', 'group.note'], every: MINUTE });
  const { data } = live;
  useKeys(keys, {
    copy: data && (() => shell.say(shell.copy(data.markdown, 'the handoff'))),
    async send() {
      const options = (await shell.client.call('deliveries.health', {})).map(({ destination }) => destination);
      if (options.length === 0) return shell.say('There is no destination; add one with `tocsin apply`', 'warning');
      await form(shell, {
        title: 'Send the handoff',
        fields: { to: { label: 'To', options, initial: options[0] } },
        submit: ({ to }) => shell.client.call('handoff.send', { schedule, to }).then(() => `Queued for ${to}`),
      });
    },
  });
  if (!data) return <Waiting on={live} />;
  return (
    <TextScreen
      title={bold(data.title)}
      aside={muted(`since ${moment(data.since, now)}`)}
      lines={(width) => linesOf(data, width)}
    />
  );
}

/** Offers the page in the last and the first half hour of this person's shift. */
export function HandoffItem(): null {
  const me = useSession().me?.name ?? '';
  const { data } = useLive('schedules.oncall', {}, { on: ['schedule.', 'config.'], every: 10 * MINUTE });
  const now = useNow(MINUTE);
  const near = (time: string | null): boolean => time !== null && Math.abs(Date.parse(time) - now) <= OFFERED_WITHIN;
  const due = data?.some(({ users, since, until }) => users.includes(me) && (near(since) || near(until)));
  useHeaderItem(
    'handoff',
    due && { line: ['Shift changes ', toned('accent', ':handoff')], short: toned('accent', ':handoff') },
  );
  return null;
}

export const handoffView: View = {
  name: 'handoff',
  title: 'Handoff',
  about: 'The shift on one page, for whoever is next',
  keys: [keys],
  component: HandoffPage,
};
