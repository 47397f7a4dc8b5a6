import { getPriority, setPriority } from 'node:os';
import { Refusal } from '../../contract/errors.ts';
import type { ReplayReport } from '../../contract/insight-replay.ts';
import { counted, plainLine, shorten } from '../../contract/text.ts';
import { engineParts } from '../../daemon/parts.ts';
import { type Replayed, replay } from '../../engine/insight/replay/replay.ts';
import { defineCommand } from '../command.ts';
import { table } from '../table.ts';
import { YamlFile } from '../yaml-file.ts';

const SHOWN = 50;

const change = (before: number, after: number): string =>
  before === after ? String(before) : `${before} → ${after} (${after > before ? '+' : ''}${after - before})`;

function worseText(heading: string, listed: ReplayReport['lost'], count: number): string {
  if (count === 0) return '';
  const lines = listed
    .slice(0, SHOWN)
    .map(
      ({ number, title, at, paged, why }) =>
        `  #${number} ${shorten(title, 80)} (${at.replace(/\.\d+/, '')}) paged ${paged.join(', ')}\n    now: ${plainLine(why)}`,
    );
  return [heading, ...lines, ...(count > SHOWN ? [`  and ${count - SHOWN} more; --json lists up to 1,000`] : [])].join(
    '\n',
  );
}

function reportText(report: ReplayReport): string {
  const { actual, replayed, lost_count, later_count } = report;
  const loads = table(
    [...report.people, ...report.destinations.map((row) => ({ ...row, name: `(${row.name})` }))],
    {
      WHO: (row) => row.name,
      PAGES: (row) => change(row.actual.pages, row.replayed.pages),
      'AT NIGHT': (row) => change(row.actual.night, row.replayed.night),
    },
    '',
  );
  const verdict = report.same
    ? '✓ The same pages as were sent.'
    : '✓ Every alert that paged someone would still reach someone.';
  return [
    `Replayed ${counted(report.payloads, 'payload')} since ${report.since.replace(/\.\d+/, '')}. Nothing was sent or changed.`,
    worseText(`✗ ${counted(lost_count, 'group')} paged someone, and would reach nobody:`, report.lost, lost_count) ||
      verdict,
    worseText(
      `! ${counted(later_count, 'group')} would page later than someone really answered:`,
      report.later,
      later_count,
    ),
    `groups    ${change(actual.groups, replayed.groups)}\npages     ${change(actual.pages, replayed.pages)}\nat night  ${change(actual.night, replayed.night)}`,
    loads,
    [...report.missing.map((line) => `Missing: ${line}`), ...report.notes].join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

const command = defineCommand<{
  file?: string;
  since?: string;
  prune?: boolean;
  failOnLoss?: boolean;
  progress?: boolean;
}>({
  usage: 'replay',
  summary: 'Run past alerts through a candidate config, sending nothing, and compare with what happened',
  flags: [
    { flags: '-f, --file <file>', help: 'the candidate, as for apply; left out, the configs of the time' },
    { flags: '--since <when>', help: 'how long ago, or a time; 30d unless given' },
    { flags: '--prune', help: 'as for apply' },
    { flags: '--fail-on-loss', help: 'exit 1 if an alert that paged someone would reach nobody' },
    { flags: '--progress', help: 'print progress on stderr even when that is no terminal' },
  ],
  async run({ flags, client, show }) {
    const file = flags.file === undefined ? undefined : (await YamlFile.read(flags.file)).expand(process.env);
    const asked = { since: flags.since ?? '30d', config: file?.fields(), prune: flags.prune };
    // The daemon may share this machine, and its pages come first.
    if (getPriority() < 10) setPriority(10);
    const cancel = new AbortController();
    process.once('SIGINT', () => cancel.abort());
    const { isTTY } = process.stderr;
    let shown = -1;
    const progress = (done: number): void => {
      const percent = Math.floor(done * 100);
      if (percent > shown && (isTTY || flags.progress))
        process.stderr.write(isTTY ? `\rReplaying: ${percent}% (Ctrl-C cancels)` : `${percent}%\n`);
      shown = percent;
    };
    const work = async (): Promise<Replayed> =>
      replay(await client(), engineParts(''), asked, { signal: cancel.signal, progress });
    const { report } = await (file ? file.locating(work) : work())
      .catch((error: unknown) => {
        throw cancel.signal.aborted
          ? new Refusal('failed', 'The replay was cancelled; nothing was sent or changed.')
          : error;
      })
      .finally(() => isTTY && process.stderr.write('\r\x1b[K'));
    show(report, () => reportText(report));
    return flags.failOnLoss && report.lost_count > 0 ? 1 : 0;
  },
});

export const commands = [command];
