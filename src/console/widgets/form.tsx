import { type ReactNode, useState } from 'react';
import { messageOf } from '../../contract/errors.ts';
import { useRawInput, useShell } from '../shell/hooks.ts';
import type { Shell } from '../shell/shell.ts';
import { bold, filled, fit, type Line, muted, toned, wrap } from '../text/line.ts';
import { Lines, useSize } from './area.tsx';
import { edit, type Typing, typed, typing, typingLine } from './editing.ts';
import { Sheet } from './sheet.tsx';

export interface Field {
  label: string;
  initial?: string;
  /** Typing replaces the initial text, where `2h` and `30m` must not make `2h30m`. The editing keys keep it. */
  suggested?: boolean;
  /** An example, shown while the field is empty. */
  placeholder?: string;
  /** Makes it a choice, made with ← and → or a first letter. */
  options?: readonly string[];
  optional?: boolean;
  longest?: number;
  /** What is wrong with a value, if anything. */
  check?(value: string): string | undefined;
}

export interface FormPlan<Name extends string> {
  title: string;
  fields: Record<Name, Field>;
  /** Rows beneath the fields, such as a preview of what will happen. */
  note?(values: Record<Name, string>): readonly Line[];
  onChange?(values: Record<Name, string>): void;
  /** If it throws, the form stays open with the error and all that was typed. A string is shown as its result. */
  submit?(values: Record<Name, string>): unknown;
  /** Set to false if text left by Esc should not come back when the form is next opened. */
  draft?: boolean;
}

const MOST_DRAFTS = 20;

function nextOption(options: readonly string[], value: string, key: string): string | undefined {
  const at = options.indexOf(value);
  if (key === 'left') return options.at(Math.max(0, at) - 1);
  const following = [...options.slice(at + 1), ...options.slice(0, at + 1)];
  if (key === 'right' || key === 'space') return following[0];
  return key.length === 1 ? following.find((option) => option.toLowerCase().startsWith(key.toLowerCase())) : undefined;
}

type FormProps<Name extends string> = FormPlan<Name> & { close(values?: Record<Name, string>): void };

export function Form<Name extends string>(props: FormProps<Name>): ReactNode {
  const { title, note, onChange, submit, draft = true, close } = props;
  const shell = useShell();
  const { width, height } = useSize();
  const fields = Object.entries<Field>(props.fields);
  const [texts, setTexts] = useState(() =>
    fields.map(([name, field]) => typing(shell.drafts.get(title)?.[name] ?? field.initial ?? field.options?.[0])),
  );
  const [focus, setFocus] = useState(0);
  const [edited, setEdited] = useState<number[]>([]);
  const [problem, setProblem] = useState<string>();
  const [sending, setSending] = useState(false);
  const valuesOf = (all: Typing[]): Record<Name, string> =>
    Object.fromEntries(fields.map(([name], at) => [name, typed(all[at] ?? typing()).trim()])) as Record<Name, string>;
  const values = valuesOf(texts);
  const { suggested, initial } = fields[focus]?.[1] ?? {};
  const suggesting = suggested && initial && !edited.includes(focus) && typed(texts[focus] ?? typing()) === initial;

  function change(text: Typing): void {
    const changed = texts.with(focus, text);
    setTexts(changed);
    if (suggesting) setEdited([...edited, focus]);
    setProblem(undefined);
    onChange?.(valuesOf(changed));
    if (!draft) return;
    shell.drafts.set(title, valuesOf(changed));
    for (const old of [...shell.drafts.keys()].slice(0, -MOST_DRAFTS)) shell.drafts.delete(old);
  }

  async function send(): Promise<void> {
    for (const [at, [name, { label, optional, options, check }]] of fields.entries()) {
      const value = values[name as Name];
      const lack = options ? 'needs a choice: press ← or →' : 'cannot be empty';
      const wrong = value ? check?.(value) : !optional && `${label || title} ${lack}`;
      if (!wrong) continue;
      setFocus(at);
      return setProblem(wrong);
    }
    setSending(true);
    try {
      const result = await submit?.(values);
      shell.drafts.delete(title);
      close(values);
      if (typeof result === 'string') shell.say(result);
    } catch (error) {
      const message = messageOf(error);
      // A refusal quotes the value that it is about.
      const at = fields.findIndex(([name]) => values[name as Name] && message.includes(`"${values[name as Name]}"`));
      if (at >= 0) setFocus(at);
      setProblem(message);
      setSending(false);
    }
  }

  useRawInput((input) => {
    const key = input.kind === 'key' ? input.key : '';
    const [field, text = typing()] = [fields[focus]?.[1], texts[focus]];
    if (key === 'esc') close();
    else if (sending) return true;
    else if (key === 'enter' && focus === fields.length - 1) void shell.wait(send());
    else if (['enter', 'tab', 'down'].includes(key)) setFocus((focus + 1) % fields.length);
    else if (['shift+tab', 'up'].includes(key)) setFocus((focus + fields.length - 1) % fields.length);
    else if (field?.options) change(typing(nextOption(field.options, typed(text), key) ?? typed(text)));
    else {
      const replaces = suggesting && (input.kind === 'paste' || /^[^,]$/u.test(key));
      change(edit(replaces ? typing() : text, input, field?.longest) ?? text);
    }
    return true;
  });

  const labels = Math.min(width >> 1, Math.max(...fields.map(([, { label }]) => label.length && label.length + 2)));
  const rows = fields.map(([, { label, options, placeholder = '' }], at): Line => {
    const [text = typing(), here] = [texts[at], at === focus];
    const resting = typed(text) || muted(placeholder);
    const active = options
      ? [
          toned('accent', '‹ '),
          bold(typed(text)),
          toned('accent', ' ›'),
          !typed(text) && muted(`  ${options.filter(Boolean).join(' · ')}`),
        ]
      : suggesting
        ? filled('text', typed(text))
        : typingLine(text, width - labels - 4, placeholder);
    return [here ? toned('accent', ' › ') : '   ', fit(here ? label : muted(label), labels), here ? active : resting];
  });
  const notes = problem ? [toned('critical', `✗ ${problem}`)] : (note?.(values) ?? []);
  const beneath = notes.flatMap((line) => wrap(line, width - 4)).map((row) => ['   ', row]);
  const room = Math.max(1, height - 2 - Math.min(beneath.length, problem ? 3 : 1));
  const top = Math.max(0, focus - room + 1);
  const shown = [...rows.slice(top, top + room), ...beneath];
  const keys: [string, string][] = [['enter', focus === fields.length - 1 ? 'done' : 'next']];
  if (fields.length > 1) keys.push(['↑↓', 'field']);
  if (fields[focus]?.[1].options) keys.push(['←→', 'change']);
  return (
    <Sheet title={title} aside={sending && muted('sending…')} keys={[...keys, ['esc', 'cancel']]} rows={shown.length}>
      <Lines ground="raised" lines={shown} />
    </Sheet>
  );
}

/** Asks for one or more values. Undefined if the person backs out. */
export function form<Name extends string>(
  shell: Shell,
  plan: FormPlan<Name>,
): Promise<Record<Name, string> | undefined> {
  return shell.sheet<Record<Name, string>>((close) => <Form {...plan} close={close} />);
}
