import type { Group } from '../../../contract/groups.ts';
import {
  INCIDENT_SEVERITIES,
  type IncidentSeverity,
  incidentName,
  SEVERITY_FOR_GROUP,
} from '../../../contract/incidents/words.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import type { Shell } from '../../shell/shell.ts';
import { muted } from '../../text/line.ts';
import { form } from '../../widgets/form.tsx';
import { choose } from '../../widgets/menu.tsx';
import { nameOf } from '../alerts/changes.ts';
import type { GroupAction } from '../alerts/group-action.ts';

export const source = 'console';

export async function possibleLeads(shell: Shell): Promise<string[]> {
  const people = await shell.wait(shell.client.call('users.list', {}));
  return people.flatMap(({ name, role, disabled }) => (role === 'viewer' || disabled ? [] : name));
}

/** Then shows the new incident. */
export async function declare(shell: Shell, groups: readonly Group[] = []): Promise<string | undefined> {
  const me = shell.session.me?.name;
  const [worst = 'P3'] = groups.map(({ severity }) => SEVERITY_FOR_GROUP[severity]).sort();
  const initial = shorten(plainLine(groups[0]?.title ?? ''), 500);
  let name: string | undefined;
  await form(shell, {
    title: `Declare an incident${groups.length > 0 ? ` from ${nameOf(groups)}` : ''}`,
    fields: {
      title: { label: 'Title', initial, placeholder: 'what is wrong, as a customer would say it', longest: 500 },
      severity: { label: 'Severity', options: INCIDENT_SEVERITIES, initial: worst },
      lead: { label: 'Lead', options: await possibleLeads(shell), initial: me },
    },
    note: ({ lead }) => [muted(lead === me ? 'You lead; nobody is paged.' : `This pages ${lead} at once.`)],
    async submit({ title, severity, lead }) {
      const given = { title, lead, severity: severity as IncidentSeverity, groups: groups.map(({ number }) => number) };
      name = incidentName((await shell.client.call('incidents.declare', { ...given, source })).number);
    },
  });
  if (name) shell.show('incidents', name);
  return name && `Declared ${name}`;
}

export const declareFromGroups: GroupAction = {
  name: 'incident',
  keys: ['I'],
  label: 'incident',
  help: 'Declare an incident, link it to one, or go to its own',
  footer: 11,
  needs: 'receiver',
  async run({ shell, groups }) {
    const loose = groups.filter(({ incident }) => !incident);
    if (loose.length === 0) return shell.show('incidents', incidentName(groups[0]?.incident ?? 0));
    const open = await shell.wait(shell.client.call('incidents.list', {}));
    if (open.length === 0) return declare(shell, loose);
    const number = await choose(shell, {
      title: `Incident for ${nameOf(loose)}`,
      choices: [
        { label: 'Declare a new one', value: 0 },
        ...open.map((each) => ({
          label: `Link to ${incidentName(each.number)}`,
          hint: `${each.severity} ${each.title}`,
          value: each.number,
        })),
      ],
    });
    if (!number) return number === 0 ? declare(shell, loose) : undefined;
    await shell.client.call('incidents.link', { number, groups: loose.map((group) => group.number), source });
    return `Linked ${nameOf(loose)} to ${incidentName(number)}`;
  },
};
