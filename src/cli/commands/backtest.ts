import { DateTime, IANAZone } from 'luxon';
import { formatDuration, iso, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { formatAmount } from '../../contract/fleet/words.ts';
import { counted } from '../../contract/text.ts';
import { type Backtest, backtest, type Episode } from '../../engine/fleet/anomaly/backtest.ts';
import type { Point } from '../../engine/fleet/anomaly/reading.ts';
import { defineCommand } from '../command.ts';
import { readBytes } from '../files.ts';
import { coloured, terminalWidth } from '../fleet/draw.ts';
import { type Plotted, plot } from '../fleet/plot.ts';
import { readSeries, type SeriesOptions } from '../fleet/series-file.ts';
import { table } from '../text/table.ts';

const FILE_BYTES = 16 * 2 ** 20;
const MOST_LISTED = 40;

interface Given extends SeriesOptions {
  method?: 'learned' | 'sigma';
  sensitivity?: string;
  rises?: boolean;
}

function plotted(points: readonly Point[], { bands, episodes }: Backtest): Plotted[] {
  let next = 0;
  return points.map(({ at, value }, index) => {
    while (at >= (episodes[next]?.end ?? Number.POSITIVE_INFINITY)) next++;
    const episode = episodes[next];
    const mark = episode && at >= episode.start ? episode.severity : null;
    return { at, value, low: bands[index]?.low ?? null, high: bands[index]?.high ?? null, mark };
  });
}

function episodeTable(episodes: Episode[], formatTime: (at: number) => string): string {
  const columns = {
    START: ({ start }: Episode) => formatTime(start),
    LASTED: ({ start, end, adopted }: Episode) =>
      end === null ? 'still open' : formatDuration(end - start) + (adopted ? ', then the new normal' : ''),
    SEVERITY: ({ severity }: Episode) => severity,
    SEEN: ({ seen, span }: Episode) => formatAmount(seen) + (span > 1 ? ` (over ${span} points)` : ''),
    EXPECTED: ({ expected }: Episode) => formatAmount(expected),
    SIGMA: ({ sigmas }: Episode) => (sigmas < 100 ? sigmas.toFixed(1) : 'over 100'),
  };
  const more =
    episodes.length > MOST_LISTED ? `\n… and ${episodes.length - MOST_LISTED} more; --json has them all.` : '';
  return table(episodes.slice(0, MOST_LISTED), columns, '') + more;
}

function text(points: readonly Point[], result: Backtest, zone: string): string {
  const formatTime = (at: number): string => DateTime.fromMillis(at, { zone }).toFormat('yyyy-MM-dd HH:mm');
  const span = formatDuration((points.at(-1)?.at ?? 0) - (points[0]?.at ?? 0));
  const chart = plot(plotted(points, result), { width: terminalWidth(), height: 14, formatTime, paint: coloured });
  const summary = `${counted(result.episodes.length, 'alert')} in ${counted(points.length, 'point')} over ${span}`;
  const key = [
    coloured('band', '░ expected'),
    coloured('warning', '! warning'),
    coloured('critical', '▲ critical'),
  ].join('  ');
  return [`${summary} (${zone})`, '', ...chart, `          ${key}`, '', episodeTable(result.episodes, formatTime)].join(
    '\n',
  );
}

export const commands = [
  defineCommand<Given>({
    usage: 'backtest series <file>',
    summary: 'Run the anomaly detector over a CSV of times and values (- for standard input)',
    flags: [
      {
        flags: '--method <method>',
        help: 'sigma is the plain rule; learned unless given',
        choices: ['learned', 'sigma'],
      },
      { flags: '--sensitivity <sigmas>', help: 'warn past this many sigmas, from 1 to 10; 2 unless given' },
      { flags: '--rises', help: 'alert on rises only' },
      { flags: '--column <name>', help: 'the column of values, by heading or number' },
      { flags: '--timezone <zone>', help: 'for times that state none, and for the cycles; UTC unless given' },
      { flags: '--dates <order>', help: 'how to read 01/02/2026', choices: ['day-first', 'month-first'] },
      { flags: '--decimal <mark>', help: 'how to read 1,234', choices: ['point', 'comma'] },
    ],
    async run({ args: [file = ''], flags, json, show, print, remark }) {
      const sensitivity = Number(flags.sensitivity ?? 2);
      if (!(sensitivity >= 1 && sensitivity <= 10))
        throw new Refusal('invalid', '--sensitivity is a number from 1 to 10.');
      if (flags.timezone !== undefined && !IANAZone.isValidZone(flags.timezone)) {
        throw new Refusal('invalid', `"${flags.timezone}" is not an IANA time zone, such as Europe/Berlin.`);
      }
      const { points, missing } = readSeries(await readBytes(file, FILE_BYTES), flags);
      const rule = { sensitivity, falls: !flags.rises, cyclic: true };
      const result = backtest(points, flags.method ?? 'learned', rule, flags.timezone);
      if (missing > 0) remark(`Left out ${counted(missing, 'row')} with no value.`);
      if (!result.bands.some(Boolean)) remark('Too short to judge: the baseline needs 288 points, or 48 over a day.');
      const alerts = result.episodes.map((episode) => ({
        ...episode,
        start: iso(episode.start),
        end: isoOrNull(episode.end),
      }));
      if (json) show(alerts, () => '');
      // `show` would take the colours out, and nothing here is text from the file.
      else print(`${text(points, result, flags.timezone ?? 'UTC').trimEnd()}\n`);
    },
  }),
];
