import { muted, toned } from '../text/line.ts';
import { type Choice, Picker, search } from '../widgets/picker.tsx';
import type { Run } from './keymap.ts';
import { keyLabel } from './keys.ts';
import type { Shell } from './shell.ts';
import { findView } from './view.ts';

function choicesOf(shell: Shell): Choice<Run>[] {
  const { views, themes } = shell.surroundings;
  const places = views.map(({ name, about, tab }) => ({
    label: name,
    hint: about,
    aside: tab ? toned('accent', String(tab)) : muted('view'),
    value: () => shell.show(name),
  }));
  const actions = shell
    .actions()
    .filter(({ id }) => !/^move\.|^console\.(palette|back|quit)$/.test(id))
    .map(({ id, label, help, keys, unavailable }) => ({
      label,
      hint: unavailable ? `${help} (${unavailable})` : help,
      aside: toned('accent', keyLabel(keys[0] ?? '')),
      // Looked up again: the rows may have changed while the palette was open.
      value: () => shell.actions().map((action) => action.id === id && shell.perform(action)),
    }));
  const looks = themes.map(({ name, about }) => ({
    label: `theme ${name}`,
    hint: about,
    value: () => shell.preferences.set('theme', name),
  }));
  const quit = { label: 'quit', hint: 'Leave the console; the daemon keeps paging', value: shell.surroundings.quit };
  return [...places, ...actions, ...looks, quit];
}

/** What the text names outright: `q`, `142`, a view's alias, or a view and a subject. */
function exactly(shell: Shell, text: string): Choice<Run>[] {
  if (/^q!?$/.test(text)) return [{ label: 'quit', value: shell.surroundings.quit }];
  if (/^#?[1-9]\d{0,14}$/.test(text)) {
    const number = text.replace('#', '');
    return [{ label: `#${number}`, hint: 'Go to this alert group', value: () => shell.show('alerts', number) }];
  }
  const [word = '', ...rest] = text.split(' ');
  const whole = findView(shell.surroundings.views, text);
  const view = whole ?? findView(shell.surroundings.views, word);
  const subject = whole ? '' : rest.join(' ').trim();
  if (!view) return [];
  return [{ label: `${view.name} ${subject}`.trim(), hint: view.about, value: () => shell.show(view.name, subject) }];
}

export async function openPalette(shell: Shell): Promise<unknown> {
  const choices = choicesOf(shell);
  const find = (text: string): Choice<Run>[] => {
    const exact = exactly(shell, text.trim());
    return [...exact, ...search(choices, text).filter(({ label }) => label !== exact[0]?.label)];
  };
  const placeholder = "a view, an action or an alert group's number";
  const run = await shell.sheet<Run>((close) => (
    <Picker title="Command" placeholder={placeholder} find={find} close={close} />
  ));
  return run?.();
}
