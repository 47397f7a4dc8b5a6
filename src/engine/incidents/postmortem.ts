import { formatDuration } from '../../contract/duration.ts';
import { incidentEvents } from '../../contract/incidents/events.ts';
import type { IncidentDetail } from '../../contract/incidents/index.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import { plainLine, plainText } from '../../contract/text.ts';

/** An alert's words must not become a link, an image, HTML or another table cell. */
function inline(text: string): string {
  return plainLine(text).replace(/[\\`*_[\]<>|~&]/g, '\\$&');
}

function quoted(text: string): string {
  const line = (each: string): string => `> ${inline(each).replace(/^[#+=-]/, '\\$&')}`.trimEnd();
  return plainText(text).trim().split('\n').map(line).join('\n');
}

function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const moment = (at: string): string => at.slice(0, 19).replace('T', ' ');

function milestones(incident: IncidentDetail): string {
  const { started_at, declared_at, identified_at, mitigated_at, ended_at } = incident;
  const times = { Started: started_at, Declared: declared_at, Identified: identified_at, Mitigated: mitigated_at };
  const rows = Object.entries({ ...times, Resolved: ended_at }).flatMap(([name, at]) =>
    at ? [[name, moment(at), formatDuration(Date.parse(at) - Date.parse(started_at))]] : [],
  );
  return table(['Milestone', 'Time (UTC)', 'After'], rows);
}

function listed(facts: Record<string, readonly string[]>): string {
  const lines = Object.entries(facts).flatMap(([name, values]) =>
    values.length > 0 ? `- **${name}:** ${inline(values.join(', '))}` : [],
  );
  return lines.join('\n');
}

/** Built from the timeline each time it is asked for, so a note added afterwards is in it. */
export function postmortem(incident: IncidentDetail): string {
  const { number, title, summary, severity, lead, responders, linked, timeline, started_at, ended_at } = incident;
  const alerts = linked.map((group) => ({ at: group.opened_at, text: `#${group.number} opened: ${group.title}` }));
  const story = [...alerts, ...timeline].sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const said = timeline.filter(({ type, data }) => type === incidentEvents.note.type && data.visibility === 'external');
  const impact = listed({
    Services: incident.services,
    Functionalities: incident.functionalities,
    Environments: incident.environments,
    Teams: incident.teams,
  });
  const sections = [
    `# ${incidentName(number)}: ${inline(title)}`,
    listed({
      Severity: [severity],
      Duration: [formatDuration(Date.parse(ended_at ?? started_at) - Date.parse(started_at))],
      Lead: lead ? [lead] : [],
      Responders: responders.flatMap(({ name, joined }) => (joined ? name : [])),
      'Paged, did not answer': responders.flatMap(({ name, joined }) => (joined ? [] : name)),
    }),
    '## Summary',
    summary ? quoted(summary) : '_What happened, in two or three sentences._',
    '## Impact',
    impact,
    '_Who was affected, how badly, and for how long._',
    '## Response',
    milestones(incident),
    '## Timeline',
    table(
      ['Time (UTC)', 'What happened'],
      story.map(({ at, text }) => [moment(at), inline(text)]),
    ),
    said.length > 0 && '## What was said outside',
    said.map(({ at, data }) => `- ${moment(at)}: ${inline(String(data.text))}`).join('\n'),
    '## Causes',
    '_What set it off, and what let it happen._',
    '## Lessons',
    '_What went well, what did not, and where luck helped._',
    '## Follow-up',
    '- [ ] _What will change, who does it, and by when._',
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
