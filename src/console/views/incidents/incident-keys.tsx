import type { ReactNode } from 'react';
import type { Incident, Revision, Visibility } from '../../../contract/incidents/index.ts';
import {
  INCIDENT_SEVERITIES,
  INCIDENT_STATUSES,
  type IncidentSeverity,
  type IncidentStatus,
  incidentName,
} from '../../../contract/incidents/words.ts';
import { counted } from '../../../contract/text.ts';
import { useKeys, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import type { Shell } from '../../shell/shell.ts';
import { bold, type Line, muted, paragraphs } from '../../text/line.ts';
import { type Field, form } from '../../widgets/form.tsx';
import { choose } from '../../widgets/menu.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { chooseAction } from '../actions/launch.tsx';
import { chooseRecipient } from '../alerts/paging-actions.ts';
import { possibleLeads, source } from './declare.ts';

const needs = 'receiver';

export const incidentKeys = defineKeys('incident', 'An incident', {
  status: { keys: ['s'], label: 'status', help: 'Set its status', needs, footer: 2 },
  resolve: {
    keys: ['r'],
    label: 'resolve',
    help: 'Resolve it',
    needs,
    footer: 3,
    otherwise: 'it needs an open incident',
  },
  note: { keys: ['n'], label: 'note', help: 'Add an internal or external note', needs, footer: 4 },
  page: {
    keys: ['+'],
    label: 'responder',
    help: 'Page someone to join',
    needs,
    footer: 5,
    otherwise: 'it needs an open incident',
  },
  action: { keys: ['x'], label: 'action', help: 'Run a runbook action on it, or see a run', needs, footer: 6 },
  edit: { keys: ['e'], label: 'edit', help: 'Change its title, severity, lead, summary or impact', needs, footer: 7 },
  groups: {
    keys: ['o'],
    label: 'alerts',
    help: 'Go to one of its alert groups',
    footer: 9,
    otherwise: 'no alert group is linked',
  },
  unlink: { keys: ['U'], label: 'unlink', help: 'Unlink an alert group', needs, otherwise: 'no alert group is linked' },
  postmortem: {
    keys: ['p'],
    label: 'postmortem',
    help: 'Read its postmortem draft',
    footer: 2,
    otherwise: 'only a resolved incident has a postmortem draft',
  },
});

export const postmortemKeys = defineKeys('postmortem', 'A postmortem draft', {
  copy: { keys: ['y'], label: 'copy', help: 'Copy it as Markdown', footer: 1 },
});

function Postmortem({ number, markdown }: { number: number; markdown: string }): ReactNode {
  const shell = useShell();
  useKeys(postmortemKeys, { copy: () => shell.copy(markdown, 'the draft') });
  const lines = (width: number): Line[] =>
    markdown
      .split('\n')
      .flatMap((line): Line[] => (line.startsWith('#') || !line ? [bold(line)] : paragraphs(line, width)));
  return (
    <TextScreen title={bold('Postmortem draft')} aside={muted(`tocsin incidents postmortem ${number}`)} lines={lines} />
  );
}

const VISIBILITY: Field = { label: 'Visibility', options: ['internal', 'external'] };
const [LEAVE, RESOLVE] = ['leave open', 'resolve too'];

async function setStatus(shell: Shell, { number }: Incident, status: IncidentStatus): Promise<void> {
  const name = incidentName(number);
  const ends = status === 'resolved' || status === 'cancelled';
  const { linked = [] } = ends ? await shell.wait(shell.client.call('incidents.show', { number })) : {};
  const open = linked.filter(({ state }) => state && state !== 'resolved').length;
  const fields: Record<string, Field> = {
    note: { label: 'Note', placeholder: 'what you know now (optional)', optional: true, longest: 3000 },
    visibility: VISIBILITY,
    ...(open > 0 && { groups: { label: counted(open, 'alert group'), options: [LEAVE, RESOLVE] } }),
  };
  await form(shell, {
    title: `Set ${name} to ${status}`,
    fields,
    async submit({ note, visibility, groups }) {
      const given = { status, note: note || undefined, visibility: visibility as Visibility };
      await shell.client.call('incidents.update', { number, ...given, resolve_groups: groups === RESOLVE, source });
      const key = shell.keymap.keyOf(incidentKeys, 'postmortem');
      return `${name} is ${status}${status === 'resolved' ? `; ${key} shows its postmortem draft` : ''}`;
    },
  });
}

/** Sends only what was changed here, so that it does not undo what someone else changed meanwhile. */
async function edit(shell: Shell, incident: Incident): Promise<void> {
  const { number, title, severity, lead, summary } = incident;
  const entries = (label: string, names: string[]): Field => {
    return { label, initial: names.join(', '), placeholder: 'from the catalog, with commas', optional: true };
  };
  const fields = {
    title: { label: 'Title', initial: title.replace(/\s+/g, ' '), longest: 500 },
    severity: { label: 'Severity', initial: severity, options: INCIDENT_SEVERITIES },
    lead: { label: 'Lead', initial: lead ?? '', options: ['', ...(await possibleLeads(shell))], optional: true },
    summary: { label: 'Summary', initial: summary.replace(/\s+/g, ' ').trim(), optional: true, longest: 10_000 },
    services: entries('Services', incident.services),
    functionalities: entries('Functionalities', incident.functionalities),
    environments: entries('Environments', incident.environments),
  };
  await form(shell, {
    title: `Edit ${incidentName(number)}`,
    draft: false,
    fields,
    note: (values) => {
      const pages = ![lead, '', shell.session.me?.name].includes(values.lead) && !incident.ended_at;
      return pages ? [muted(`This pages ${values.lead} at once.`)] : [];
    },
    async submit(values) {
      const changed = (name: keyof typeof fields): string | undefined =>
        values[name] === fields[name].initial ? undefined : values[name];
      const list = (name: keyof typeof fields): string[] | undefined =>
        changed(name)
          ?.split(/[\s,]+/)
          .filter(Boolean);
      const given: Revision = {
        title: changed('title'),
        summary: changed('summary'),
        severity: changed('severity') as IncidentSeverity | undefined,
        lead: changed('lead') === '' ? null : changed('lead'),
        services: list('services'),
        functionalities: list('functionalities'),
        environments: list('environments'),
      };
      await shell.client.call('incidents.update', { number, ...given, source });
      return `Saved ${incidentName(number)}`;
    },
  });
}

async function addResponder(shell: Shell, { number }: Incident): Promise<void> {
  const to = await chooseRecipient(shell, `Page whom to join ${incidentName(number)}?`);
  if (!to) return;
  await form(shell, {
    title: `Page ${to.name} to join ${incidentName(number)}`,
    fields: { note: { label: '', placeholder: 'why you need them (optional)', optional: true, longest: 500 } },
    async submit({ note }) {
      await shell.client.call('incidents.add_responders', { number, to: [to], note: note || undefined, source });
      return to.kind === 'user' && to.name === shell.session.me?.name ? 'You have joined' : `Paged ${to.name}`;
    },
  });
}

async function chooseGroup(shell: Shell, { number }: Incident, title: string): Promise<number | undefined> {
  const { linked } = await shell.wait(shell.client.call('incidents.show', { number }));
  const choices = linked.map((group) => ({ label: `#${group.number}`, hint: group.title, value: group.number }));
  return choose(shell, { title, choices });
}

/** Offers all that can be done to an incident, from the list and from its own screen. */
export function useIncidentKeys(incident: Incident | undefined): void {
  const shell = useShell();
  const { number = 0, status, groups = [] } = incident ?? {};
  const name = incidentName(number);
  const open = incident?.ended_at === null && incident;
  const linking = groups.length > 0 && incident;
  useKeys(incidentKeys, {
    status:
      incident &&
      (async () => {
        const choices = INCIDENT_STATUSES.map((value) => ({
          label: value,
          hint: value === status ? 'now' : '',
          value,
        }));
        const initial = open ? INCIDENT_STATUSES.indexOf(open.status) + 1 : 0;
        const chosen = await choose(shell, { title: `Status of ${name}`, choices, initial });
        if (chosen) await setStatus(shell, incident, chosen);
      }),
    resolve: open && (() => setStatus(shell, open, 'resolved')),
    note:
      incident &&
      (() =>
        form(shell, {
          title: `Note on ${name}`,
          fields: {
            text: { label: 'Note', placeholder: 'what you found, or what you did', longest: 3000 },
            visibility: VISIBILITY,
          },
          async submit({ text, visibility }) {
            await shell.client.call('incidents.note', { number, text, visibility: visibility as Visibility, source });
            return `Added an ${visibility} note to ${name}`;
          },
        })),
    page: open && (() => addResponder(shell, open)),
    action: incident && (() => chooseAction(shell, { incident: number })),
    edit: incident && (() => edit(shell, incident)),
    groups:
      linking &&
      (async () => {
        const group = groups.length === 1 ? groups[0] : await chooseGroup(shell, linking, `Alert groups of ${name}`);
        if (group) shell.show('alerts', String(group));
      }),
    unlink:
      linking &&
      (async () => {
        const group = await chooseGroup(shell, linking, `Unlink from ${name}`);
        if (group) await shell.client.call('incidents.unlink', { number, groups: [group], source });
        return group && `Unlinked #${group}`;
      }),
    postmortem:
      status === 'resolved' &&
      (async () =>
        shell.open(<Postmortem {...(await shell.wait(shell.client.call('incidents.postmortem', { number })))} />)),
  });
}
