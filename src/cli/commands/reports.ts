import { fetchInsights } from '../../client/insights.ts';
import { formatDuration } from '../../contract/duration.ts';
import { bar, type Insights, RANKINGS, spreadText } from '../../contract/insight/reports.ts';
import { counted, shorten } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';
import { longWork, progressFlag } from '../long-work.ts';
import { csv } from '../text/csv.ts';
import { table } from '../text/table.ts';

const handoff = defineCommand<{ since?: string; to?: string }>({
  usage: 'handoff [schedule]',
  summary: 'Print the shift as one Markdown page: what is open, what fired, and who is next',
  flags: [
    { flags: '--since <when>', help: 'how long ago, or a time; the start of the shift unless given' },
    { flags: '--to <destination>', help: 'send it there too' },
  ],
  async run({ args: [schedule], flags: { since, to }, client, show, remark }) {
    const daemon = await client();
    const page = await (to
      ? daemon.call('handoff.send', { schedule, since, to })
      : daemon.call('handoff.show', { schedule, since }));
    show(page, () => page.markdown);
    if (to) remark(`Queued for ${to}; \`tocsin deliveries\` shows how it went.`);
  },
});

const SHEETS: Record<string, (insights: Insights) => object[]> = {
  people: ({ people }) =>
    people.map(({ to_acknowledge: { count, median }, ...rest }) => ({
      ...rest,
      acknowledged: count,
      median_seconds_to_acknowledge: median === null ? '' : Math.round(median / 1000),
    })),
  days: ({ days }) => days,
  ...Object.fromEntries(RANKINGS.map(({ list }) => [list, (insights: Insights) => insights[list]])),
};

function insightsText(insights: Insights): string {
  const { people, days } = insights;
  const busiest = Math.max(...days.map(({ groups }) => groups));
  const most = Math.max(...people.map(({ pages }) => pages));
  const spark = days
    .map(({ groups }) => (groups > 0 ? '▁▂▃▄▅▆▇█'[Math.ceil((groups / busiest) * 8) - 1] : '·'))
    .join('');
  const rankings = RANKINGS.map(({ title, list, by }) => {
    const rows = insights[list].slice(0, 10);
    return table(
      rows,
      {
        [title.toUpperCase()]: (row) => shorten(row.name, 50),
        SOURCE: (row) => row.integration,
        PAGES: (row) => row.pages,
        [by.toUpperCase()]: (row) => `${bar(row[by], rows[0]?.[by] ?? 1, 20)} ${row[by]}`,
      },
      '',
    );
  });
  return [
    [
      `${counted(insights.groups, 'group')} and ${counted(insights.pages, 'page')} from ${days[0]?.day} to ${days.at(-1)?.day} (${insights.timezone})`,
      `groups a day    ${spark}  at most ${busiest}`,
      `to acknowledge  ${spreadText(insights.to_acknowledge)}`,
      `to resolve      ${spreadText(insights.to_resolve)}`,
    ].join('\n'),
    table(
      people,
      {
        PERSON: (row) => row.name,
        'ON CALL': (row) => `${row.on_call_hours}h`,
        'TO ACK': ({ to_acknowledge: { median } }) => (median === null ? null : formatDuration(median)),
        'AT NIGHT': (row) => row.night_pages,
        PAGES: (row) => `${bar(row.pages, most, 20)} ${row.pages}`,
      },
      '',
    ),
    ...rankings,
    ...insights.missing,
  ]
    .filter(Boolean)
    .join('\n\n');
}

const insights = defineCommand<{ since?: string; csv?: string; progress?: boolean }>({
  usage: 'insights',
  summary: 'Chart response times, the load on each person, and the alerts that make most noise',
  flags: [
    { flags: '--since <when>', help: 'how long ago, or a time; 30d unless given' },
    { flags: '--csv <table>', help: 'print one table as CSV', choices: Object.keys(SHEETS) },
    progressFlag,
  ],
  async run({ flags, client, show, remark }) {
    const figures = await longWork('Reading history', flags.progress, async (watching) =>
      fetchInsights(await client(), flags.since, watching),
    );
    const sheet = flags.csv && SHEETS[flags.csv];
    show(figures, () => (sheet ? csv(sheet(figures)) : insightsText(figures)));
    if (sheet) figures.missing.forEach(remark);
  },
});

export const commands = [handoff, insights];
