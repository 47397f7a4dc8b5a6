// Replay and paging tests need an engine of their own, so each runs as its command and is only shown here.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { messageOf } from '../../../contract/errors.ts';
import type { ReplayReport } from '../../../contract/insight/replay.ts';
import type { TestResult } from '../../../contract/insight/tests.ts';
import { replayText, resultText } from '../../../contract/insight/text.ts';
import { useKeys, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import type { View } from '../../shell/view.ts';
import { bold, type Line, muted, toned, wrap } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { type Field, form } from '../../widgets/form.tsx';
import { Empty } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';

const keys = defineKeys('trials', 'Replay and tests', {
  choose: { keys: ['enter'], label: 'choose', help: 'Choose what to run', needs: 'editor', footer: 1 },
  again: { keys: ['r'], label: 'run again', help: 'Read the file again, and run it', needs: 'editor', footer: 2 },
  cancel: { keys: ['c'], label: 'cancel', help: 'Stop what is running', footer: 3 },
});

interface Trial {
  title: string;
  about: string;
  fields: Record<string, Field>;
  args(values: Record<string, string>): string[];
  text(answer: unknown, now: number): string;
}

const TONES = { '✓': 'ok', '✗': 'critical', '!': 'warning', '-': 'critical', '+': 'warning' } as const;

function linesOf(text: string, width: number): Line[] {
  return text.split('\n').flatMap((line) => {
    const tone = TONES[line.trimStart().charAt(0) as keyof typeof TONES];
    const hang = /^ *(?:[✓✗!·+-] )?/.exec(line)?.[0].length;
    return line ? wrap(tone ? toned(tone, line) : line, width, hang) : '';
  });
}

/** A file with the usual name, here or in the tocsin home. */
function fileAtHand({ fields }: Trial, home: string): string | undefined {
  const name = fields.file?.placeholder ?? '';
  return [name, join(home, name)].find((path) => existsSync(path));
}

function TrialScreen({ trial }: { trial: Trial }): ReactNode {
  const shell = useShell();
  const [args, setArgs] = useState<string[]>();
  const [state, setState] = useState<{ percent?: number; text?: string }>({});
  const chosen = useRef<Record<string, string | undefined>>(undefined);
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  async function run(given: string[]): Promise<void> {
    running.current?.abort();
    const mine = new AbortController();
    running.current = mine;
    const update = (next: typeof state): void => void (running.current === mine && setState(next));
    setArgs(given);
    update({ percent: 0 });
    try {
      const { runOwnCommand } = await import('../../../client/own-command.ts');
      const around = { target: shell.client.target, env: shell.surroundings.env, signal: mine.signal };
      const answer = await runOwnCommand(given, { ...around, progress: (percent) => update({ percent }) });
      update({ text: trial.text(answer, shell.session.now()) });
    } catch (error) {
      update({ text: mine.signal.aborted ? 'Cancelled.' : `✗ ${messageOf(error)}` });
    }
  }
  useKeys(keys, {
    async choose() {
      const known = chosen.current ?? { file: fileAtHand(trial, shell.surroundings.preferences.folder) };
      const fields = Object.entries(trial.fields).map(([name, field]) => [
        name,
        { ...field, initial: known[name] ?? field.initial },
      ]);
      const values = await form<string>(shell, { title: trial.title, fields: Object.fromEntries(fields) });
      if (!values) return;
      chosen.current = values;
      void run(trial.args(values));
    },
    again: args && (() => void run(args)),
    cancel: state.percent !== undefined && (() => running.current?.abort()),
  });
  const { percent, text } = state;
  if (text !== undefined) return <TextScreen title={bold(trial.title)} lines={(width) => linesOf(text, width)} />;
  if (percent !== undefined) return <Empty lines={[`Running… ${percent > 0 ? `${percent}%` : ''}`]} />;
  return <Empty lines={[bold(trial.about), muted('Nothing is sent or changed. Press Enter to choose a file.')]} />;
}

function viewOf(name: string, trial: Trial): View {
  return { name, title: trial.title, about: trial.about, keys: [keys], component: () => <TrialScreen trial={trial} /> };
}

export const replayView = viewOf('replay', {
  title: 'Replay',
  about: 'Run past alerts through a candidate config',
  fields: {
    file: { label: 'Config file', placeholder: 'new.yaml', optional: true },
    since: { label: 'Since', initial: '30d', suggested: true },
  },
  args: ({ file, since }) => ['replay', '--progress', `--since=${since}`, ...(file ? [`--file=${file}`] : [])],
  text: (answer, now) => replayText(answer as ReplayReport, (time) => moment(time, now)),
});

export const testsView = viewOf('test', {
  title: 'Paging tests',
  about: 'Run unit tests of paging config',
  fields: { file: { label: 'Test file', placeholder: 'paging.test.yaml' } },
  args: ({ file = '' }) => ['test', '--', file],
  text: (answer) => (answer as { tests: TestResult[] }).tests.map(resultText).join('\n'),
});
