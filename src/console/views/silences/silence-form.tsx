import { type ReactNode, useState } from 'react';
import { DURATION_HELP, parseDuration } from '../../../contract/duration.ts';
import { shortId } from '../../../contract/mutes.ts';
import type { Reach } from '../../../contract/silences.ts';
import { counted } from '../../../contract/text.ts';
import { useShell } from '../../shell/hooks.ts';
import { type Live, useLive } from '../../shell/live.ts';
import type { Shell } from '../../shell/shell.ts';
import { bold, type Line, muted, toned } from '../../text/line.ts';
import { moment, zoned } from '../../text/time.ts';
import { Form } from '../../widgets/form.tsx';

const EVERY = 'every integration';
const SHOWN = 3;

export const checkLength = (text: string): string | undefined => (parseDuration(text) ? undefined : DURATION_HELP);

export function reachLines({ data, error }: Pick<Live<Reach>, 'data' | 'error'>, shown = SHOWN): Line[] {
  if (error) return [toned('warning', error)];
  if (!data) return [muted('…')];
  const { alerts, groups, partly, sample } = data;
  if (alerts === 0) return [muted('Matches no alert that is firing now')];
  const rest = partly > 0 && toned('warning', `; ${counted(partly, 'group')} with other alerts too will still page`);
  return [
    ['Matches ', bold(counted(alerts, 'firing alert')), `, all of ${counted(groups, 'group')}`, rest],
    ...sample
      .slice(0, shown)
      .map(({ number, title, matched, firing }) => [muted(`#${number} `), title, muted(`  ${matched} of ${firing}`)]),
  ];
}

export interface Start {
  title: string;
  match?: string;
  /** Offered first; `integrations` lists the choices. */
  integration?: string | null;
  comment?: string;
  added?(id: string): void;
}

function SilenceForm({ start, names, close }: { start: Start; names: string[]; close(): void }): ReactNode {
  const shell = useShell();
  const [asked, setAsked] = useState({ match: start.match ?? '', on: start.integration ?? EVERY });
  const scope = (on: string): string | undefined => (on === EVERY ? undefined : on);
  const input = asked.match ? { match: asked.match, integration: scope(asked.on) } : undefined;
  const reach = useLive('silences.preview', input, { on: ['group.'], keep: true });
  return (
    <Form
      title={start.title}
      draft={false}
      close={close}
      fields={{
        match: {
          label: 'Matchers',
          initial: start.match,
          placeholder: 'alertname=DiskFull, instance=~db-.*',
          longest: 4096,
        },
        on: { label: 'On', initial: asked.on, options: [EVERY, ...names] },
        from: { label: 'From', placeholder: 'now, or fri 18:00', optional: true },
        for: {
          label: 'For',
          initial: '2h',
          suggested: true,
          placeholder: 'no end, if it recurs',
          optional: true,
          check: checkLength,
        },
        windows: { label: 'Only', placeholder: 'at all times, or sat 02:00-04:00; sun 01:00-02:00', optional: true },
        comment: { label: 'Why', initial: start.comment, optional: true, longest: 3000 },
      }}
      onChange={({ match, on }) => setAsked({ match, on })}
      note={() => (input ? reachLines(reach) : [' '])}
      submit={async (values) => {
        const now = shell.session.now();
        const { id, state, from, until } = await shell.client.call('silences.create', {
          match: values.match,
          integration: scope(values.on),
          from: values.from || undefined,
          for: values.for || undefined,
          windows: values.windows ? values.windows.split(/\s*;\s*/) : undefined,
          timezone: zoned(now).zoneName ?? undefined,
          comment: values.comment,
        });
        start.added?.(id);
        const times = state === 'active' ? until && `until ${moment(until, now)}` : `from ${moment(from, now)}`;
        return `Added silence ${shortId(id)} ${times ?? ''}`.trim();
      }}
    />
  );
}

/** Asks for a silence, and counts what its matchers reach as they are typed. */
export async function askForSilence(shell: Shell, start: Start): Promise<void> {
  const names = (await shell.wait(shell.client.call('integrations.list', {}))).map(({ name }) => name);
  const integration = names.find((name) => name === start.integration);
  await shell.sheet((close) => <SilenceForm start={{ ...start, integration }} names={names} close={() => close()} />);
}
