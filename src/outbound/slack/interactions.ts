import { Refusal } from '../../contract/errors.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Config } from '../../engine/config/config.ts';
import type { Sending } from '../../engine/delivery/service.ts';
import type { Caller, Engine } from '../../engine/kernel.ts';
import { act, ownerOf, refused, verbIn } from '../acting.ts';
import { callSlack, type Settings } from './api.ts';
import { plain, slackText } from './blocks.ts';

interface Entered {
  value?: string;
  selected_option?: { value: string };
}

export interface Interaction {
  type: string;
  user: { id: string };
  channel?: { id: string };
  trigger_id?: string;
  actions?: (Entered & { action_id: string })[];
  view?: { callback_id: string; private_metadata: string; state: { values: { answer?: { answer?: Entered } } } };
}

export interface Handled {
  /** Goes back over the socket, which Slack waits three seconds for. */
  payload?: object;
  /** Calls to Slack, which may take longer. */
  afterwards?(): Promise<unknown>;
}

/** A button that asks one question before it acts. */
interface Dialog {
  title: string;
  label: string;
  element(config: Config): object;
  submit(answer: string, number: number, engine: Engine, caller: Caller): Promise<unknown>;
}

const KINDS = { user: 'users', team: 'teams', schedule: 'schedules' } as const;

/** By id, since a name may be longer than Slack lets a value be. */
function targets(config: Config): { id: string; kind: string; name: string }[] {
  const pageable = (name: string): boolean => {
    const user = config.get('users', name);
    return Boolean(user && !user.disabled && roleAllows(user.role, 'receiver'));
  };
  return Object.entries(KINDS).flatMap(([kind, list]) =>
    config
      .names(list)
      .filter((name) => kind !== 'user' || pageable(name))
      .sort()
      .map((name) => ({ id: config.resource(list, name)?.id ?? '', kind, name })),
  );
}

/** Slack takes a hundred lists of a hundred. */
function targetMenu(config: Config): object {
  const all = targets(config);
  const option_groups = Object.entries(KINDS).flatMap(([kind, list]) => {
    const options = all.filter((each) => each.kind === kind).map(({ id, name }) => ({ text: plain(name), value: id }));
    return Array.from({ length: Math.ceil(options.length / 100) }, (_, page) => ({
      label: plain(list),
      options: options.slice(100 * page, 100 * (page + 1)),
    }));
  });
  return { type: 'static_select', option_groups: option_groups.slice(0, 100) };
}

const DIALOGS: Record<string, Dialog> = {
  note: {
    title: 'Add a note',
    label: 'Note on',
    element: () => ({ type: 'plain_text_input', multiline: true, max_length: 3000 }),
    submit: (text, number, engine, caller) => engine.call('groups.note', { numbers: [number], text }, caller),
  },
  responder: {
    title: 'Add a responder',
    label: 'Whom to page about',
    element: targetMenu,
    async submit(id, number, engine, caller) {
      const target = targets((await engine.view()).config).find((each) => each.id === id);
      if (!target) throw new Refusal('not_found', 'They can no longer be paged; pick someone else.');
      return engine.call('groups.add_responders', { number, to: [{ kind: target.kind, name: target.name }] }, caller);
    },
  },
};

const entered = ({ value, selected_option }: Entered = {}): string => selected_option?.value ?? value ?? '';

async function click(click: Interaction, caller: Caller, sending: Sending<Settings>): Promise<Handled> {
  const [action] = click.actions ?? [];
  const [number = '', length] = entered(action).split(' ');
  const verb = verbIn(action?.action_id);
  if (verb) {
    // When it works, the message itself changes for everyone.
    const { done, text } = await act(sending.engine, caller, { verb, numbers: [Number(number)], length });
    return done ? {} : whisper(click, text, sending);
  }
  const dialog = DIALOGS[action?.action_id ?? ''];
  if (!dialog) return {};
  const element = { ...dialog.element((await sending.engine.view()).config), action_id: 'answer' };
  const view = {
    type: 'modal',
    callback_id: action?.action_id,
    private_metadata: number,
    title: plain(dialog.title, 24),
    submit: plain('Add'),
    blocks: [{ type: 'input', block_id: 'answer', label: plain(`${dialog.label} #${number}`), element }],
  };
  return { afterwards: () => callSlack('views.open', { trigger_id: click.trigger_id, view }, sending) };
}

/** Only the person who clicked sees it. */
function whisper({ channel, user }: Interaction, text: string, sending: Sending<Settings>): Handled {
  const json = { channel: channel?.id, user: user.id, text: slackText(text, 3000) };
  return { afterwards: () => callSlack('chat.postEphemeral', json, sending) };
}

export async function interact(interaction: Interaction, sending: Sending<Settings>): Promise<Handled> {
  const { type, user, view } = interaction;
  if (type !== 'block_actions' && type !== 'view_submission') return {};
  try {
    const caller = await ownerOf(sending.engine, { contact: 'slack', id: user.id });
    if (type === 'block_actions') return await click(interaction, caller, sending);
    const answer = entered(view?.state.values.answer?.answer);
    await DIALOGS[view?.callback_id ?? '']?.submit(answer, Number(view?.private_metadata), sending.engine, caller);
    return {};
  } catch (error) {
    const { text } = refused(error);
    if (type === 'block_actions') return whisper(interaction, text, sending);
    return { payload: { response_action: 'errors', errors: { answer: text } } };
  }
}
