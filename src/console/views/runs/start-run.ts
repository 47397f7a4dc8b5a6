import type { Shell } from '../../shell/shell.ts';
import { type Field, form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';

/** Asks which workflow, which of its templates, and for that template's parameters. */
export async function startRun(shell: Shell): Promise<string | undefined> {
  const { client } = shell;
  const startable = (await client.call('canvases.list', {})).filter(
    ({ live, triggers }) => live && triggers.some((trigger) => trigger === 'start' || trigger === 'schedule'),
  );
  if (startable.length === 0) throw new Error('No workflow has a manual trigger or a schedule');
  const choices = startable.map(({ name, description }) => ({ label: name, value: name, hint: description }));
  const canvas = await choose(shell, { title: 'Start which workflow?', choices });
  if (!canvas) return undefined;
  const { nodes } = await client.call('canvases.get', { name: canvas });
  const templates = nodes.flatMap(({ id, templates: own = [] }) => own.map((template) => ({ ...template, node: id })));
  const named = templates.map((value) => ({ label: value.name, value }));
  const template =
    templates.length > 1 ? await choose(shell, { title: `Start ${canvas} how?`, choices: named }) : templates[0];
  if (!template && templates.length > 1) return undefined;

  async function submit(parameters: Record<string, string> = {}): Promise<string> {
    const input = { canvas: canvas ?? '', node: template?.node, template: template?.name, parameters };
    return `Started run ${(await client.call('runs.start', input)).number}`;
  }
  if (!template?.parameters.length) {
    return (await confirm(shell, { title: `Start ${canvas}?`, lines: [], verb: 'start' })) ? submit() : undefined;
  }
  const fields = template.parameters.map(({ name, type, options, default: initial }): [string, Field] => [
    name,
    {
      label: name,
      initial: initial === null ? undefined : String(initial),
      suggested: type === 'number',
      optional: initial === '',
      options: type === 'boolean' ? ['false', 'true'] : options?.length ? options : undefined,
    },
  ]);
  await form(shell, { title: `Start ${canvas}: ${template.name}`, fields: Object.fromEntries(fields), submit });
  return undefined;
}
