// Replays and paging tests in words, the same from a command and in the console.

import { formatDuration } from '../duration.ts';
import { groupBy } from '../grouped.ts';
import { counted, plainLine, shorten } from '../text.ts';
import type { ReplayReport } from './replay.ts';
import type { TestResult } from './tests.ts';

const SHOWN = 50;

const change = (before: number, after: number): string =>
  before === after ? String(before) : `${before} → ${after} (${after > before ? '+' : ''}${after - before})`;

type Worse = ReplayReport['lost'][number];

type When = (time: string) => string;

const toSecond: When = (time) => time.replace(/\.\d+/, '');

/** Alerts of one group that fare alike. Each is named by the labels that tell it from the others. */
function groupLines(alerts: [Worse, ...Worse[]], when: When): string[] {
  const [{ number, title, at, paged, why, labels: first }] = alerts;
  const tells = ([name]: [string, string]): boolean =>
    alerts.length === 1 || alerts.some(({ labels }) => labels[name] !== first[name]);
  const named = alerts.flatMap(({ labels, fingerprint }) => {
    const pairs = Object.entries(labels)
      .filter(tells)
      .map((pair) => pair.join('='));
    const name = pairs.join(' ') || (alerts.length > 1 && fingerprint);
    return name ? `    · ${shorten(plainLine(name), 200)}` : [];
  });
  const heading = `  #${number} ${shorten(plainLine(title), 80)} (${when(at)}) paged ${paged.join(', ')}`;
  return [heading, ...named, `    now: ${plainLine(why)}`];
}

function worseText(heading: string, listed: Worse[], count: number, when: When): string {
  if (count === 0) return '';
  const alike = groupBy(listed.slice(0, SHOWN), ({ number, why }) => `${number} ${why}`);
  const rest = count > SHOWN ? [`  and ${count - SHOWN} more; --json lists up to 1,000`] : [];
  return [heading, ...[...alike.values()].flatMap((alerts) => groupLines(alerts, when)), ...rest].join('\n');
}

export function replayText(report: ReplayReport, when = toSecond): string {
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
  const totals = [
    `groups    ${change(actual.groups, replayed.groups)}`,
    `pages     ${change(actual.pages, replayed.pages)}`,
    `at night  ${change(actual.night, replayed.night)}`,
  ];
  const verdict = report.same
    ? '✓ The same pages as were sent.'
    : '✓ Every alert that paged someone would still reach someone.';
  return [
    [
      `Replayed ${counted(report.payloads, 'payload')} since ${when(report.since)}. Nothing was sent or changed.`,
      ...report.missing.map((line) => `Missing: ${line}`),
    ].join('\n'),
    worseText(
      `✗ ${counted(lost_count, 'alert')} paged someone, and would reach nobody:`,
      report.lost,
      lost_count,
      when,
    ) || verdict,
    worseText(
      `! ${counted(later_count, 'alert')} would page later than someone really answered:`,
      report.later,
      later_count,
      when,
    ),
    totals.join('\n'),
    loads,
    report.notes.join('\n'),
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
