import { type ReactNode, useLayoutEffect, useState } from 'react';
import { useKeys, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import type { ViewProps } from '../shell/view.ts';
import { figure } from '../text/figure.ts';
import { type Line, muted, spread, toned } from '../text/line.ts';
import { Area, Row, useSize } from '../widgets/area.tsx';
import { form } from '../widgets/form.tsx';
import { type Column, type Cursor, List } from '../widgets/list.tsx';
import { WithDetail } from '../widgets/panes.tsx';

export const filterKeys = defineKeys('rows', 'Other lists', {
  filter: { keys: ['/'], label: 'filter', help: 'Filter by words; !word leaves out', footer: 20 },
  clear: { keys: ['esc'], label: 'clear', help: 'Clear the filter', footer: 19 },
});

export interface RowFilter {
  text: string;
  /** The rows whose words hold all of the filter's. */
  apply<Item>(rows: readonly Item[] | undefined, wordsOf: (item: Item) => readonly unknown[]): readonly Item[];
}

/** A filter that narrows a list as it is typed. `:fleet email` sets it too. */
export function useRowFilter(subject: ViewProps['subject']): RowFilter {
  const shell = useShell();
  const [text, setText] = useState(subject?.text ?? '');
  useLayoutEffect(() => setText(subject?.text ?? ''), [subject]);
  useKeys(filterKeys, {
    async filter() {
      const kept = await form(shell, {
        title: 'Filter',
        draft: false,
        fields: { words: { label: '', initial: text && `${text} `, optional: true, longest: 200 } },
        note: () => [muted('Words from any column; !word leaves out')],
        onChange: ({ words }) => setText(words),
      });
      setText(kept?.words ?? text);
    },
    clear: text !== '' && (() => setText('')),
  });
  const words = text.toLowerCase().match(/!?[^\s!]\S*/g) ?? [];
  const holds = (all: string): boolean =>
    words.every((word) => (word.startsWith('!') ? !all.includes(word.slice(1)) : all.includes(word)));
  return {
    text,
    apply: (rows = [], wordsOf) =>
      words.length === 0 ? rows : rows.filter((row) => holds(wordsOf(row).join(' ').toLowerCase())),
  };
}

interface ListingProps<Item> {
  cursor: Cursor<Item>;
  columns: readonly Column<Item>[];
  filter: RowFilter;
  /** Why the rows may be out of date. */
  error: string | undefined;
  empty: readonly Line[];
  detail?: ReactNode;
}

function Rows<Item>({ cursor, columns, filter, error, empty }: ListingProps<Item>): ReactNode {
  const { width, height } = useSize();
  const clear = useShell().keymap.keyOf(filterKeys, 'clear');
  const scope = error ? toned('critical', `Not current: ${error}`) : filter.text && toned('accent', `/ ${filter.text}`);
  const found = !error && muted(`${figure(cursor.rows.length)} found`);
  const none = [muted('Nothing matches this filter.'), muted(`${clear} clears it`)];
  return (
    <>
      <Area height={scope ? height - 1 : height}>
        <List cursor={cursor} columns={columns} empty={filter.text ? none : empty} />
      </Area>
      {scope && <Row ground="raised" line={spread([' ', scope], found, width - 1)} />}
    </>
  );
}

/** A filtered list over its detail, which takes the room that a short list leaves. */
export function Listing<Item>(props: ListingProps<Item>): ReactNode {
  const { height } = useSize();
  const share = Math.max(0.42, Math.min(0.72, 1 - (props.cursor.rows.length + 3) / height));
  // In a short pane, as on a dashboard, the rows matter more.
  const crowded = height < 16 && props.cursor.rows.length + 7 > height;
  return (
    <WithDetail detail={!crowded && props.detail} share={share}>
      <Rows {...props} />
    </WithDetail>
  );
}

/** The width of a column's longest text, within bounds. */
export function widest<Item>(rows: readonly Item[], text: (item: Item) => string, least: number, most: number): number {
  return Math.min(
    most,
    rows.reduce((width, row) => Math.max(width, text(row).length), least),
  );
}
