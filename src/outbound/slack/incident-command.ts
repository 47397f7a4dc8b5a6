import { Refusal } from '../../contract/errors.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import { INCIDENT_STATUSES, incidentName, incidentNumberIn } from '../../contract/incidents/words.ts';
import type { Caller, Engine } from '../../engine/kernel.ts';

const USAGE =
  '/incident declare [P1-P4] [#GROUP...] TITLE; /incident list; /incident note NUMBER TEXT; ' +
  '/incident identified|monitoring|resolve|cancel NUMBER [NOTE]';

function lineOf({ number, severity, status, title, lead }: Incident): string {
  return `${incidentName(number)} ${severity} ${status}: ${title}${lead ? ` (led by ${lead})` : ''}`;
}

/** The severity and the groups come first, in any order, so that a title may hold such words too. */
function declarationIn(text: string): object {
  const marks = /^(?:(?:p[1-4]|#[1-9]\d{0,14})(?:\s+|$))*/i.exec(text)?.[0] ?? '';
  const [title, ...summary] = text.slice(marks.length).split('\n');
  return {
    severity: /p[1-4]/i.exec(marks)?.[0].toUpperCase(),
    groups: [...marks.matchAll(/#(\d+)/g)].map(([, digits]) => Number(digits)),
    title: title || undefined,
    summary: summary.join('\n') || undefined,
  };
}

export const incidentCommand = {
  name: '/incident',
  usage: USAGE,
  async run(text: string, { engine, caller }: { engine: Engine; caller: Caller }): Promise<string> {
    const [, word = '', rest = ''] = /^(\S+)\s*(.*)/s.exec(text) ?? [];
    const [verb, source] = [word.toLowerCase(), 'slack'];
    if (verb === 'list') {
      return (await engine.call('incidents.list', {}, caller)).map(lineOf).join('\n') || 'No open incidents.';
    }
    if (verb === 'declare' && rest) {
      const declaration = { ...declarationIn(rest), lead: caller.name, source };
      return `Declared ${lineOf(await engine.call('incidents.declare', declaration, caller))}`;
    }
    const status = INCIDENT_STATUSES.find((each) => [verb, `${verb}d`, `${verb}led`].includes(each));
    const [, which = '', note] = /^(\S+)\s*(.*)/s.exec(rest) ?? [];
    if (!which || !(status || (verb === 'note' && note))) return `Usage: ${USAGE}`;
    const number = incidentNumberIn(which);
    if (!number) throw new Refusal('invalid', `"${which}" is not an incident's number; /incident list shows them.`);
    const changed = await engine.call('incidents.update', { number, status, note: note || undefined, source }, caller);
    return status ? lineOf(changed) : `Added a note to ${incidentName(number)}.`;
  },
} as const;
