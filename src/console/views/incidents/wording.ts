import { formatDuration } from '../../../contract/duration.ts';
import type { Event } from '../../../contract/events.ts';
import type { Incident, IncidentDetail } from '../../../contract/incidents/index.ts';
import { incidentName } from '../../../contract/incidents/words.ts';
import { bold, fit, joined, type Line, muted, paragraphs, toned, wrap } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import type { Tone } from '../../themes/roles.ts';
import { facts } from '../../widgets/panes.tsx';

const SEVERITY_TONES = { P1: 'critical', P2: 'critical', P3: 'warning', P4: 'info' } as const;
const STATUS_TONES = {
  investigating: 'critical',
  identified: 'warning',
  monitoring: 'info',
  resolved: 'ok',
  cancelled: 'muted',
} as const;
const STATE_TONES = { firing: 'critical', acknowledged: 'warning', silenced: 'muted', resolved: 'ok' } as const;

export const severityLine = ({ severity, ended_at }: Incident): Line =>
  ended_at ? muted(severity) : bold(severity, SEVERITY_TONES[severity]);

export const statusLine = ({ status }: Incident): Line => toned(STATUS_TONES[status], status);

export const headline = ({ number, title }: Incident): Line => [muted(`${incidentName(number)} `), bold(title)];

export const leadLine = ({ lead, ended_at }: Incident): Line => lead ?? toned(ended_at ? 'faint' : 'warning', 'nobody');

export function lasted({ started_at, ended_at }: Incident, now: number): string {
  const length = (ended_at ? Date.parse(ended_at) : now) - Date.parse(started_at);
  return length < 60_000 ? '<1m' : formatDuration(length - (length % 60_000));
}

export const impactOf = (incident: Incident): string =>
  [...incident.services, ...incident.functionalities, ...incident.environments].join(', ');

export function factLines(incident: IncidentDetail, width: number, most: { groups: number; summary: number }): Line[] {
  const { responders, linked, summary, ended_at } = incident;
  const unanswered = ended_at ? muted(' (no answer)') : toned('warning', ' (paged)');
  const people = responders.map(({ name, joined: there }) => [name, !there && unanswered]);
  const groups = linked.slice(0, most.groups).map(({ number, state, title }) => {
    const word = state && [toned(STATE_TONES[state], state === 'acknowledged' ? 'acked' : state), ' '];
    return fit([`#${number} `, word, muted(title)], width);
  });
  const told = facts(
    [
      ['lead', leadLine(incident)],
      ['responders', people.length > 0 && joined(people, muted(', '))],
      ['impact', impactOf(incident)],
      ['teams', incident.teams.join(', ')],
    ],
    width,
  );
  if (linked.length > groups.length) groups.push(fit(muted(`and ${linked.length - groups.length} more`), width));
  const parts: Line[][] = [told, groups, summary ? paragraphs(summary, width, most.summary) : []];
  return parts.filter(({ length }) => length > 0).flatMap((part, at) => (at > 0 ? ['', ...part] : part));
}

function toneOf({ type, data }: Event): Tone {
  if (type === 'incident.status') return STATUS_TONES[data.to as Incident['status']];
  if (data.kind === 'note') return data.visibility === 'external' ? 'accent' : 'text';
  return data.kind === 'alert' ? 'muted' : 'text';
}

export function entryLines(events: readonly Event[], width: number, now: number): Line[] {
  const times = Math.max(0, ...events.map(({ at }) => moment(at, now).length));
  return events.flatMap((event) =>
    wrap([fit(muted(moment(event.at, now)), times, 'right'), '  ', toned(toneOf(event), event.text)], width, times + 2),
  );
}
