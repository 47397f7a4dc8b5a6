import SelectInput from 'ink-select-input';
import type { ReactNode } from 'react';
import { useRawInput } from '../shell/hooks.ts';
import type { Shell } from '../shell/shell.ts';
import { bold, type Line, muted, spread, wrap } from '../text/line.ts';
import { Lines, Row, useSize } from './area.tsx';
import { type Choice, choiceLine, labelWidth, Picker, search } from './picker.tsx';
import { Sheet } from './sheet.tsx';

export interface Question<Value> {
  title: string;
  choices: readonly Choice<Value>[];
  /** The index to start on. */
  initial?: number;
  /** Searchable however few the choices. */
  search?: boolean;
  onHighlight?(value: Value): void;
}

const NoIndicator = (): null => null;

type MenuProps<Value> = Question<Value> & { close(value?: Value): void };

export function Menu<Value>({ title, choices, initial = 0, onHighlight, close }: MenuProps<Value>): ReactNode {
  const { width, height } = useSize();
  const labels = labelWidth(choices, width);
  const room = Math.max(1, Math.min(choices.length, height - 2));
  // A digit is read here, since ink-select-input counts from the first row in sight.
  useRawInput((input) => {
    const key = input.kind === 'key' ? input.key : '';
    const numbered = /^[1-9]$/.test(key) ? choices[Number(key) - 1] : undefined;
    if (numbered) close(numbered.value);
    else if (key === 'esc' || key === 'q') close();
    else return /^\d$/.test(key);
    return true;
  });

  function Item({ label: at, isSelected = false }: { label: string; isSelected?: boolean }): ReactNode {
    const choice = choices[Number(at)];
    if (!choice) return null;
    const digit = muted(Number(at) < 9 ? `${Number(at) + 1}  ` : '   ');
    const left = [isSelected ? bold(' ▸ ', 'accent') : '   ', digit, choiceLine(choice, isSelected, labels)];
    return <Row ground={isSelected ? 'selection' : 'raised'} line={spread(left, choice.aside, width - 1)} />;
  }

  const keys = [
    ['enter', 'choose'],
    [`1-${Math.min(9, choices.length)}`, 'pick'],
    ['esc', 'cancel'],
  ] as const;
  return (
    <Sheet title={title} aside={room < choices.length && muted('↓ more')} keys={keys} rows={room}>
      <SelectInput
        items={choices.map(({ value }, at) => ({ key: String(at), label: String(at), value }))}
        limit={room}
        initialIndex={Math.max(0, initial)}
        indicatorComponent={NoIndicator}
        itemComponent={Item}
        onHighlight={({ value }) => onHighlight?.(value)}
        onSelect={({ value }) => close(value)}
      />
    </Sheet>
  );
}

/** A numbered menu, or a searchable list when there are more than nine. Undefined if the person backs out. */
export function choose<Value>(shell: Shell, question: Question<Value>): Promise<Value | undefined> {
  const { title, choices, onHighlight } = question;
  return shell.sheet<Value>((close) =>
    question.search || choices.length === 0 || (choices.length > 9 && !onHighlight) ? (
      <Picker title={title} find={(text) => search(choices, text)} close={close} />
    ) : (
      <Menu {...question} close={close} />
    ),
  );
}

interface Confirmation {
  title: string;
  /** What will happen. */
  lines: readonly Line[];
  /** The word for going ahead, such as `resolve`. */
  verb?: string;
}

function Confirm({ title, lines, verb = 'yes', close }: Confirmation & { close(yes: boolean): void }): ReactNode {
  const { width } = useSize();
  // Not Enter: the one that chose the action may arrive twice.
  useRawInput((input) => {
    if (input.kind === 'key' && /^([ynq]|esc)$/i.test(input.key)) close(input.key.toLowerCase() === 'y');
    return true;
  });
  const rows = lines.flatMap((line) => wrap(line, width - 2)).map((row) => [' ', row]);
  const keys = [
    ['y', verb],
    ['n', 'cancel'],
  ] as const;
  return (
    <Sheet title={title} keys={keys} rows={rows.length}>
      <Lines ground="raised" lines={rows} />
    </Sheet>
  );
}

export async function confirm(shell: Shell, confirmation: Confirmation): Promise<boolean> {
  return (await shell.sheet<boolean>((close) => <Confirm {...confirmation} close={close} />)) ?? false;
}
