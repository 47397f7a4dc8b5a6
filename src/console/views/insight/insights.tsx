import { type ReactNode, useEffect, useState } from 'react';
import { fetchInsights } from '../../../client/insights.ts';
import { formatDuration } from '../../../contract/duration.ts';
import { messageOf } from '../../../contract/errors.ts';
import { bar, type Insights, RANKINGS, spreadText } from '../../../contract/insight/reports.ts';
import { counted } from '../../../contract/text.ts';
import { useKeys, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import type { View } from '../../shell/view.ts';
import { bold, fit, type Line, muted, toned, widthOf, wrap } from '../../text/line.ts';
import { sparkline } from '../../text/sparkline.ts';
import { Empty, facts, Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';

const keys = defineKeys('insights', 'Insights', {
  window: { keys: ['w'], label: 'window', help: 'The last 30 days, 90 days, day or week', footer: 1 },
  again: { keys: ['r'], label: 'read again', help: 'Bring the figures up to now', footer: 2 },
  cancel: { keys: ['c'], label: 'cancel', help: 'Stop reading the history', footer: 3 },
});

const WINDOWS = ['30d', '90d', '1d', '7d'];

const longestName = (rows: { name: string }[]): number => Math.max(0, ...rows.map(({ name }) => widthOf(name)));

function chart(
  title: Line,
  rows: { name: string; value: number; aside: string }[],
  longest: number,
  width: number,
): Line[] {
  if (rows.length === 0) return [];
  const [names, bars] = [Math.min(longest + 1, 48, Math.floor(width * 0.35)), Math.min(20, Math.floor(width / 6))];
  const most = Math.max(...rows.map(({ value }) => value));
  const line = ({ name, value, aside }: (typeof rows)[number]): Line => [
    fit(name, names),
    fit(String(value), 6, 'right'),
    ' ',
    fit(toned('accent', bar(value, most, bars)), bars + 2),
    muted(aside),
  ];
  return ['', title, ...rows.map(line)];
}

function linesOf(insights: Insights, width: number): Line[] {
  const daily = insights.days.map(({ groups }) => groups);
  const people = insights.people.map(({ name, pages, night_pages, on_call_hours, to_acknowledge: { median } }) => ({
    name,
    value: pages,
    aside: `${night_pages} at night, ${on_call_hours}h on call${median === null ? '' : `, acks in ${formatDuration(median)}`}`,
  }));
  const rankings = RANKINGS.map(({ title, list, by }) => ({
    title,
    rows: insights[list]
      .slice(0, 10)
      .map((row) => ({ name: row.name, value: row[by], aside: `${row.integration}, ${counted(row.pages, 'page')}` })),
  }));
  // The rankings name the same alerts, so their bars begin in one column.
  const longest = longestName(rankings.flatMap(({ rows }) => rows));
  return [
    ...insights.missing.flatMap((line) => wrap(muted(line), width)),
    ...facts(
      [
        [
          'groups a day',
          [sparkline(daily, Math.max(1, Math.min(daily.length, width - 30))), muted(` at most ${Math.max(...daily)}`)],
        ],
        [width < 48 ? 'to ack' : 'to acknowledge', spreadText(insights.to_acknowledge)],
        ['to resolve', spreadText(insights.to_resolve)],
      ],
      width,
    ),
    ...chart(bold('Pages'), people, longestName(people), width),
    ...rankings.flatMap(({ title, rows }) => chart(bold(title), rows, longest, width)),
  ];
}

function InsightsPage(): ReactNode {
  const [turn, setTurn] = useState(0);
  const since = WINDOWS[turn % WINDOWS.length];
  const { client } = useShell();
  const [state, setState] = useState<{ data?: Insights; done?: number; error?: string }>({});
  const [reading, setReading] = useState(() => new AbortController());
  useEffect(() => {
    const { signal } = reading;
    const update = (next: typeof state): void => void (signal.aborted || setState(next));
    update({});
    fetchInsights(client, since, { signal, progress: (done) => update({ done }) }).then(
      (data) => update({ data }),
      (error) => update({ error: messageOf(error) }),
    );
    return () => reading.abort();
  }, [client, since, reading]);
  const { data, done, error } = state;
  const again = (): void => setReading(new AbortController());
  useKeys(keys, {
    window() {
      setTurn(turn + 1);
      again();
    },
    again,
    cancel:
      done !== undefined &&
      (() => {
        reading.abort();
        setState({ error: 'Cancelled.' });
      }),
  });
  if (done !== undefined) return <Empty lines={[`Reading the last ${since}… ${Math.floor(100 * done)}%`]} />;
  if (!data) return <Waiting on={{ error }} />;
  const aside = muted(`${counted(data.groups, 'group')}, ${counted(data.pages, 'page')}`);
  return <TextScreen title={bold(`The last ${since}`)} aside={aside} lines={(width) => linesOf(data, width)} />;
}

export const insightsView: View = {
  name: 'insights',
  title: 'Insights',
  about: 'Response times, the load on each person, and noisy alerts',
  keys: [keys],
  component: InsightsPage,
};
