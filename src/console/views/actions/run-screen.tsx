import { type ReactNode, useEffect, useMemo, useState } from 'react';
import type { ActionRun, OutputChunk } from '../../../contract/actions/index.ts';
import { formatDuration, SECOND } from '../../../contract/duration.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, joined, type Line, muted, toned, wrap } from '../../text/line.ts';
import { useSize } from '../../widgets/area.tsx';
import { confirm } from '../../widgets/menu.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { placeName, stateLine } from './wording.ts';

export const runKeys = defineKeys('actionRun', 'A run of an action', {
  approve: {
    keys: ['a'],
    label: 'approve',
    help: 'Let this run go ahead',
    needs: 'editor',
    footer: 1,
    otherwise: 'it does not wait for approval',
  },
  cancel: {
    keys: ['C'],
    label: 'cancel',
    help: 'Turn this run down, or end it',
    needs: 'receiver',
    footer: 2,
    otherwise: 'it is not running',
  },
  copy: { keys: ['y'], label: 'copy', help: 'Copy the output', footer: 3 },
});

const MOST_LINES = 2000;
const TONES = { stdout: 'text', stderr: 'warning', tocsin: 'muted' } as const;

/** A chunk may end within a line. After a carriage return only the last text shows, as on a terminal. */
function outputLines(chunks: readonly OutputChunk[], width: number): Line[] {
  const lines: { stream: OutputChunk['stream']; text: string }[] = [];
  for (const { stream, text } of chunks) {
    const [first = '', ...rest] = text.split('\n');
    const last = lines.at(-1);
    if (last?.stream === stream) last.text += first;
    else lines.splice(last?.text === '' ? -1 : lines.length, 1, { stream, text: first });
    for (const each of rest) lines.push({ stream, text: each });
  }
  if (lines.at(-1)?.text === '') lines.pop();
  const shown = lines.slice(-MOST_LINES).flatMap(({ stream, text }) => {
    const visible = text.split('\r').findLast(Boolean) ?? '';
    return visible ? wrap(toned(TONES[stream], visible), width) : [''];
  });
  return lines.length > MOST_LINES ? [muted('… `tocsin actions show` prints the earlier lines'), ...shown] : shown;
}

function requestLine(run: ActionRun): Line {
  const pairs = Object.entries(run.parameters).map(([name, value]) => [muted(`${name}=`), String(value)]);
  const approved = run.approved_by && muted(`approved by ${run.approved_by}`);
  return joined([
    muted(`run ${run.number} by ${run.started_by}`),
    approved,
    run.commit && muted(run.commit.slice(0, 7)),
    ...pairs,
  ]);
}

/** One run, with its output as it comes. Leaving does not stop it. */
export function RunScreen({ number }: { number: number }): ReactNode {
  const shell = useShell();
  const now = useNow(SECOND);
  const [seen, setSeen] = useState<{ run?: ActionRun; chunks: OutputChunk[] }>({ chunks: [] });
  const { run, chunks } = seen;
  const every = run?.state === 'running' || run?.state === 'queued' ? 300 : undefined;
  const input = { run: number, after: chunks.at(-1)?.position };
  const live = useLive('actions.show', input, { on: ({ subject }) => subject === `action:${number}`, every });
  const { data } = live;
  useEffect(() => {
    if (!data) return;
    setSeen(({ chunks: had }) => {
      const fresh = data.output.filter(({ position }) => position > (had.at(-1)?.position ?? 0));
      return { run: data, chunks: fresh.length > 0 ? [...had, ...fresh] : had };
    });
  }, [data]);

  async function decide(verb: 'approve' | 'cancel', about: ActionRun, effect: string): Promise<string | undefined> {
    const title = `${verb === 'approve' ? 'Approve' : 'End'} ${about.name}?`;
    const lines = [requestLine(about), effect];
    if (!(await confirm(shell, { title, lines, verb: verb === 'approve' ? verb : 'end it' }))) return undefined;
    await shell.client.call(`actions.${verb}`, { run: number });
    return `${verb === 'approve' ? 'Approved' : 'Cancelled'} run ${number}`;
  }
  const effect = run?.state === 'running' ? 'What it has done so far stays done.' : 'It will not run.';
  useKeys(runKeys, {
    approve: run?.state === 'awaiting_approval' && (() => decide('approve', run, 'It runs at once.')),
    cancel: run?.ended_at === null && (() => decide('cancel', run, effect)),
    copy: chunks.length > 0 && (() => shell.copy(chunks.map(({ text }) => text).join(''), 'the output')),
  });

  // The scroller keeps three columns for itself.
  const columns = useSize().width - 3;
  const output = useMemo(() => outputLines(chunks, columns), [chunks, columns]);
  if (!run) return <Waiting on={live} />;
  const { started_at, ended_at, error } = run;
  const took =
    started_at && formatDuration(Math.max(0, (ended_at ? Date.parse(ended_at) : now) - Date.parse(started_at)));
  const waits = run.state === 'awaiting_approval' && `an editor other than ${run.started_by} must approve it`;
  const ending =
    run.state !== 'running' &&
    joined([stateLine(run), error ?? (waits || (run.exit_code ? `HTTP ${run.exit_code}` : ''))], ': ');
  return (
    <TextScreen
      tail
      title={joined([bold(run.name), placeName(run) && muted(`on ${placeName(run)}`)], ' ')}
      aside={joined([live.error ? toned('critical', 'not current') : stateLine(run), took && muted(took)])}
      lines={(width) => [
        ...wrap(requestLine(run), width),
        '',
        ...output,
        ...(ending ? [...(chunks.length > 0 ? [''] : []), ...wrap(ending, width)] : []),
      ]}
    />
  );
}
