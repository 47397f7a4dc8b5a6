// Replays and paging tests in words, the same from a command and in the console.
import { formatDuration } from './duration.ts';
import type { ReplayReport } from './insight-replay.ts';
import type { TestResult } from './insight-tests.ts';
import { counted, plainLine, shorten } from './text.ts';

const SHOWN = 50;

const change = (before: number, after: number): string =>
  before === after ? String(before) : `${before} → ${after} (${after > before ? '+' : ''}${after - before})`;

function worseText(heading: string, listed: ReplayReport['lost'], count: number): string {
  if (count === 0) return '';
  const lines = listed
    .slice(0, SHOWN)
    .map(
      ({ number, title, at, paged, why }) =>
        `  #${number} ${shorten(plainLine(title), 80)} (${at.replace(/\.\d+/, '')}) paged ${paged.join(', ')}\n    now: ${plainLine(why)}`,
    );
  return [heading, ...lines, ...(count > SHOWN ? [`  and ${count - SHOWN} more; --json lists up to 1,000`] : [])].join(
    '\n',
  );
}

export function replayText(report: ReplayReport): string {
  const { actual, replayed, lost_count, later_count } = report;
  const rows = [...report.people, ...report.destinations.map((row) => ({ ...row, name: `(${row.name})` }))];
  const cells = [
    ['PAGES', 'AT NIGHT', 'WHO'],
    ...rows.map((row) => [
      change(row.actual.pages, row.replayed.pages),
      change(row.actual.night, row.replayed.night),
      row.name,
    ]),
  ];
  const widths = [0, 1].map((column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  const loads =
    rows.length > 0 &&
    cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')).join('\n');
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

const SIGNS = { met: ' ', allowed: ' ', missing: '-', unexpected: '+' };

export function resultText({ name, passed, timeline, why }: TestResult): string {
  if (passed) return `✓ ${name}`;
  const lines = timeline.map(({ after, result, page }) => {
    const time = `${result === 'missing' ? 'by' : 'at'} ${formatDuration(after, 4)}`;
    return `  ${SIGNS[result]} ${time.padEnd(12)} ${page}`;
  });
  return [`✗ ${name}`, '  (- expected, + sent instead)', ...lines, ...why.map((line) => `  ${plainLine(line)}`)].join(
    '\n',
  );
}
