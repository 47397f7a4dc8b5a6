import type { Labels, Severity } from '../../contract/words.ts';

const WORDS: Record<Severity, string> = {
  critical:
    'critical crit fatal emergency emerg alert disaster page error err high major urgent p0 p1 p2 sev0 sev1 sev2',
  warning: 'warning warn average medium moderate minor ticket p3 sev3',
  info: 'info information informational notice low none debug p4 p5 sev4 sev5',
};

const SEVERITY_OF = new Map(
  Object.entries(WORDS).flatMap(([severity, words]) => words.split(' ').map((word) => [word, severity as Severity])),
);

const USUAL_LABELS = ['severity', 'Severity', 'priority', 'level', 'urgency'];

/** Our severity for one of the many words that senders use. */
export function severityNamed(word: unknown): Severity | undefined {
  if (typeof word !== 'string') return undefined;
  return SEVERITY_OF.get(word) ?? SEVERITY_OF.get(word.toLowerCase().replace(/[\s_-]/g, ''));
}

export function severityFromLabels(labels: Labels): Severity | undefined {
  for (const name of USUAL_LABELS) {
    const severity = severityNamed(labels[name]);
    if (severity) return severity;
  }
  return undefined;
}
