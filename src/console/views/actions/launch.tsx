import type { ActionListing, Parameter } from '../../../contract/actions/index.ts';
import { Refusal } from '../../../contract/errors.ts';
import { plainLine } from '../../../contract/text.ts';
import type { Shell } from '../../shell/shell.ts';
import { type Line, muted, toned } from '../../text/line.ts';
import { type Field, form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';
import type { GroupAction } from '../alerts/group-action.ts';
import { RunScreen, runKeys } from './run-screen.tsx';
import { type Place, placeName, stateLine } from './wording.ts';

function fieldOf({ name, type, required, description, default: usual, options }: Parameter): Field {
  const choices = type === 'boolean' ? ['false', 'true'] : options;
  return {
    label: name,
    initial: usual === undefined ? undefined : String(usual),
    suggested: type === 'number',
    placeholder: plainLine(description) || (required ? '' : 'optional'),
    // With no default nothing is chosen, so that Enter alone never picks a target.
    options: choices && (usual === undefined ? ['', ...choices] : choices),
    optional: !required || usual !== undefined,
    longest: 10_000,
    check: (value) => (type === 'number' && !Number.isFinite(Number(value)) ? `${name} must be a number` : undefined),
  };
}

/** Asks for its parameters, or else for a yes, and then shows the run. */
export async function launch(shell: Shell, action: ActionListing, place: Place = {}): Promise<void> {
  const title = `Run ${action.name}${placeName(place) && ` on ${placeName(place)}`}`;
  const notes: Line[] = [
    action.description && muted(plainLine(action.description)),
    action.needs_approval && toned('warning', 'Someone else must approve it first.'),
  ].filter(Boolean);
  let started: number | undefined;
  async function submit(parameters: Record<string, string>): Promise<void> {
    const about = { group: place.group ?? undefined, incident: place.incident ?? undefined };
    started = (await shell.client.call('actions.run', { slug: action.slug, parameters, ...about })).number;
  }
  if (action.parameters.length > 0) {
    const fields = Object.fromEntries(action.parameters.map((each) => [each.name, fieldOf(each)]));
    await form(shell, { title, fields, note: () => notes, submit });
  } else if (await confirm(shell, { title: `${title}?`, lines: notes, verb: 'run' })) await shell.wait(submit({}));
  if (started) shell.open(<RunScreen number={started} />);
}

/** The actions for a group or an incident, and beneath them its latest runs. */
export async function chooseAction(shell: Shell, place: { group: number } | { incident: number }): Promise<void> {
  const { client } = shell;
  const [all, runs] = await shell.wait(
    Promise.all([client.call('actions.list', {}), client.call('actions.runs', { ...place, limit: 5 })]),
  );
  const fitting = ['group' in place ? 'alert' : 'incident', 'standalone'].flatMap((kind) =>
    all.filter(({ offered }) => offered === kind),
  );
  if (fitting.length + runs.length === 0) {
    throw new Refusal('not_found', 'No action fits here; an admin adds some with `tocsin apply -f actions.yml`.');
  }
  const chosen = await choose<() => unknown>(shell, {
    title: `Actions on ${placeName(place)}`,
    choices: [
      ...fitting.map((action) => ({
        label: action.name,
        hint: plainLine(action.description),
        value: () => launch(shell, action, place),
      })),
      ...runs.map((run) => ({
        label: `see run ${run.number}`,
        hint: `${run.name}, by ${run.started_by}`,
        aside: stateLine(run),
        value: () => shell.open(<RunScreen number={run.number} />),
      })),
    ],
  });
  await chosen?.();
}

export const runAction: GroupAction = {
  name: 'action',
  keys: ['x'],
  label: 'action',
  help: 'Run a runbook action on it, or see a run',
  footer: 6,
  needs: 'receiver',
  single: true,
  screenKeys: [runKeys],
  run: ({ shell, group }) => chooseAction(shell, { group: group.number }),
};
