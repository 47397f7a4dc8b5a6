import { DateTime } from 'luxon';
import { DAY } from '../../contract/duration.ts';
import { groupBy } from '../../contract/grouped.ts';
import { counted, namesText, plainLine } from '../../contract/text.ts';
import type { Progress, Proof, Remark, Report, Subject } from '../../importers/report.ts';

const BAR = 20;

/** One line on a terminal, redrawn in place; `end` clears it. Anything else gets nothing. */
export function progressBar(stream: NodeJS.WriteStream): { progress: Progress; end(): void } {
  const draw = (text: string): void => {
    if (stream.isTTY) stream.write(`\r\x1b[K${text.slice(0, (stream.columns || 80) - 1)}`);
  };
  return {
    progress(doing, done = 0, total = 0) {
      const bar = total && `[${'#'.repeat(Math.round((done / total) * BAR)).padEnd(BAR, '.')}] ${done}/${total}`;
      draw(`${plainLine(doing)} ${bar || '...'}`);
    },
    end: () => draw(''),
  };
}

const named = ({ kind, name }: Subject): string => (name ? `${kind}/${name}` : kind);

function proofLine({ schedule, timezone, result, from, to, difference, as_is, why }: Proof, source: string): string {
  if (difference) {
    const at = DateTime.fromISO(difference.at, { zone: timezone, locale: 'en-US' }).toFormat('ccc d LLL yyyy HH:mm:ss');
    const sides = `${source} has ${namesText(difference.source)}, tocsin has ${namesText(difference.tocsin)}`;
    return `${schedule}: DIFFERS first at ${at.replace(/:00$/, '')} (${timezone}): ${sides}`;
  }
  if (result === 'unproven') return `${schedule}: NOT PROVEN: ${why}`;
  const days = counted(Math.floor((Date.parse(to) - Date.parse(from)) / DAY + 1 / 24), 'day');
  return `${schedule}: identical for ${days}${as_is ? ', as fixed shifts' : ''}`;
}

function byKind(subjects: Subject[]): string[] {
  return [...new Set(subjects.map(({ kind }) => kind))].map((kind) => {
    const names = subjects.filter((each) => each.kind === kind).map(({ name }) => name);
    return `${kind} (${names.length}): ${names.slice(0, 12).join(', ')}${names.length > 12 ? ', ...' : ''}`;
  });
}

/** One line for all that a remark holds for, so that an account of 200 people still fits a screen. */
function byReason(remarks: Remark[]): string[] {
  return [...groupBy(remarks, ({ kind, why }) => `${kind} ${why}`).values()].map(
    (alike) => `${alike.length > 1 ? byKind(alike) : named(alike[0])}: ${alike[0].why}`,
  );
}

function ending({ applied, imported, history }: Report, file: string | undefined): string {
  if (file) return `Wrote ${file}, and changed nothing. Review it, then run: tocsin apply -f ${file}`;
  const parts = [
    imported.length && counted(imported.length, 'change'),
    history?.added && counted(history.added, 'resolved group'),
  ];
  const total = parts.filter(Boolean).join(' and ');
  if (!total) return 'Nothing to change.';
  return applied ? `Applied ${total}.` : `Would apply ${total}. Nothing was changed.`;
}

export function describeImport(report: Report, file?: string): string {
  const { source, applied, imported, conflicts, proofs, history } = report;
  const did = (action: string): Report['imported'] => imported.filter((each) => each.action === action);
  const tooOld = history?.too_old ? `, ${history.too_old} older than settings.retention keeps` : '';
  const sections: [heading: string, lines: string[]][] = [
    [applied ? 'Created' : 'To create', byKind(did('create'))],
    [
      applied ? 'Updated' : 'To update',
      byReason(did('update').map((each) => ({ ...each, why: `${each.fields?.join(', ')}` }))),
    ],
    ['Unchanged', byKind(report.unchanged)],
    [
      'Conflicts, left as they are here (--sync replaces them)',
      byReason(conflicts.map((each) => ({ ...each, why: `differs in ${each.fields.join(', ')}` }))),
    ],
    [`Here and not in ${source}, so kept (\`tocsin delete KIND NAME\` removes one)`, byKind(report.only_here)],
    ['Skipped', byReason(report.skipped)],
    ['To look at', byReason(report.notes)],
    [
      'Point each sender at its new address',
      report.addresses.map((each) => `${each.integration}: ${each.old ?? '(none)'} -> ${each.new ?? '(none yet)'}`),
    ],
    ['History', history ? [`${counted(history.found, 'resolved group')} found, ${history.added} new${tooOld}`] : []],
    [`Who is on call, compared with ${source}`, proofs.map((proof) => proofLine(proof, source))],
  ];
  const offer = proofs.some(({ result, as_is }) => result === 'differs' && !as_is)
    ? [`To take the shifts of ${source} as they are where they differ, run this again with --sync --as-is.`]
    : [];
  return [
    ...sections
      .filter(([, lines]) => lines.length > 0)
      .map(([heading, lines]) => [heading, ...lines.map((line) => `  ${plainLine(line)}`)].join('\n')),
    ...offer,
    ending(report, file),
  ].join('\n\n');
}
