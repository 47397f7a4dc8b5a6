import { type ReactNode, useState } from 'react';
import { useRawInput } from '../shell/hooks.ts';
import { bold, fit, type Line, muted, spread, toned, widthOf } from '../text/line.ts';
import { Row, useSize } from './area.tsx';
import { edit, typed, typing, typingLine } from './editing.ts';
import { Sheet } from './sheet.tsx';

export interface Choice<Value> {
  label: string;
  value: Value;
  /** Shown beside the label, and searched too. */
  hint?: string;
  /** Shown at the right edge. */
  aside?: Line;
}

/** Lower is better: the whole text, its start, a word's start, anywhere, then its letters in order. */
function distance(query: string, text: string, loose: boolean): number {
  const at = text.indexOf(query);
  if (at === 0) return text === query ? 0 : 1;
  if (at > 0) return text.includes(` ${query}`) ? 2 : 3;
  if (query.split(' ').every((word) => text.includes(word))) return 4;
  let from = 0;
  for (const letter of loose ? query.replaceAll(' ', '') : '\n') {
    from = text.indexOf(letter, from) + 1;
    if (from === 0) return Number.POSITIVE_INFINITY;
  }
  return 7 + from / 1000;
}

/** A hint is a sentence, so only the starts of its words count: `ack` is not in `fg brings it back`. */
function hintDistance(query: string, hint: string): number {
  const starts = (word: string): boolean =>
    hint
      .split(word)
      .slice(0, -1)
      .some((before) => !/[\p{L}\d]$/u.test(before));
  return query.split(/ +/).every(starts) ? distance(query, hint, false) + 2.5 : Number.POSITIVE_INFINITY;
}

export function search<Value>(choices: readonly Choice<Value>[], text: string): Choice<Value>[] {
  const query = text.trim().toLowerCase();
  if (!query) return [...choices];
  const rank = ({ label, hint = '' }: Choice<Value>): number =>
    Math.min(distance(query, label.toLowerCase(), true), hintDistance(query, hint.toLowerCase()));
  return choices
    .map((choice) => ({ choice, rank: rank(choice) }))
    .filter(({ rank }) => Number.isFinite(rank))
    .sort((a, b) => a.rank - b.rank)
    .map(({ choice }) => choice);
}

export function labelWidth(choices: readonly Choice<unknown>[], width: number): number {
  const widest = choices.reduce((most, { label }) => Math.max(most, widthOf(label)), 0);
  return Math.min(widest, choices.some(({ hint }) => hint) ? Math.floor(width * 0.45) : width - 8);
}

export function choiceLine({ label, hint }: Choice<unknown>, here: boolean, labels: number): Line {
  return [fit(here ? bold(label) : label, labels), hint && muted(`  ${hint}`)];
}

interface PickerProps<Value> {
  title: string;
  /** The choices for what has been typed, best first. */
  find(text: string): readonly Choice<Value>[];
  placeholder?: string;
  close(value?: Value): void;
}

/** Type to narrow a long list of choices. */
export function Picker<Value>({ title, find, placeholder = 'type to search', close }: PickerProps<Value>): ReactNode {
  const { width, height } = useSize();
  const [query, setQuery] = useState(typing());
  const [index, setIndex] = useState(0);
  const found = find(typed(query));
  const room = Math.max(1, Math.min(height - 4, Math.max(8, height >> 2)));
  const move = (by: number): void => setIndex((index + by + found.length) % Math.max(1, found.length));

  useRawInput((input) => {
    const key = input.kind === 'key' ? input.key : '';
    const edited = edit(query, input, 500);
    const choice = found[index];
    if (key === 'esc') close();
    else if (key === 'enter' && choice) close(choice.value);
    else if (['down', 'tab', 'ctrl+n'].includes(key)) move(1);
    else if (['up', 'shift+tab', 'ctrl+p'].includes(key)) move(-1);
    else if (edited) {
      setQuery(edited);
      setIndex(0);
    }
    return true;
  });

  const top = Math.max(0, index - room + 1);
  const labels = Math.max(14, labelWidth(found.slice(top, top + room), width));
  const keys = [
    ['enter', 'choose'],
    ['↑↓', 'move'],
    ['esc', 'cancel'],
  ] as const;
  return (
    <Sheet title={title} aside={muted(`${found.length}`)} keys={keys} rows={room + 1}>
      <Row ground="raised" line={[toned('accent', ' › '), typingLine(query, width - 4, placeholder)]} />
      {Array.from({ length: room }, (_, y) => top + y).map((at) => {
        const [choice, here] = [found[at], at === index];
        if (!choice) return <Row key={at} ground="raised" line={at === 0 && muted('   Nothing matches')} />;
        const left = [here ? bold(' ▸ ', 'accent') : '   ', choiceLine(choice, here, labels)];
        return <Row key={at} ground={here ? 'selection' : 'raised'} line={spread(left, choice.aside, width - 1)} />;
      })}
    </Sheet>
  );
}
