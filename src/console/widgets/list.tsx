import { Box } from 'ink';
import { type ReactNode, useRef, useState } from 'react';
import { movementKeys } from '../shell/common-keys.ts';
import { useClick, useKeys } from '../shell/hooks.ts';
import { bold, fit, type Line, muted, toned } from '../text/line.ts';
import { Row, useSize } from './area.tsx';
import { Empty } from './panes.tsx';

export interface Column<Item> {
  title: string;
  /** In cells. The columns without one share what is left. */
  width?: number;
  align?: 'right';
  /** Shown only in a list at least this wide. */
  from?: number;
  cell(item: Item): Line;
}

export interface Cursor<Item> {
  rows: readonly Item[];
  idOf(item: Item): string | number;
  index: number;
  selected: Item | undefined;
  /** An index past either end means that end. */
  select(index: number): void;
}

/** A selection that follows its row's id however the rows move. If the row goes, its place is taken. */
export function useCursor<Item>(
  given: readonly Item[] | undefined,
  idOf: (item: Item) => string | number,
  /** The id of the row to begin on. */
  first?: string | number,
): Cursor<Item> {
  const rows = given ?? [];
  const [, setMoves] = useState(0);
  const at = useRef<{ id?: string | number; index: number }>({ index: 0 });
  const settle = (wanted: number): void => {
    const index = Math.max(0, Math.min(rows.length - 1, wanted));
    const item = rows[index];
    if (item !== undefined) at.current = { id: idOf(item), index };
  };
  const found = rows.findIndex((item) => idOf(item) === (at.current.id ?? first));
  settle(found < 0 ? at.current.index : found);
  const select = (index: number): void => {
    settle(index);
    setMoves((moves) => moves + 1);
  };
  return { rows, idOf, index: at.current.index, selected: rows[at.current.index], select };
}

/** Offers the movement keys for something `page` rows tall. */
export function useMovement(at: number, page: number, go: (index: number) => void): void {
  useKeys(movementKeys, {
    down: () => go(at + 1),
    up: () => go(at - 1),
    pageDown: () => go(at + page),
    pageUp: () => go(at - page),
    halfDown: () => go(at + Math.ceil(page / 2)),
    halfUp: () => go(at - Math.ceil(page / 2)),
    first: () => go(Number.NEGATIVE_INFINITY),
    last: () => go(Number.POSITIVE_INFINITY),
  });
}

/** The first row in sight. Rows that come or go above it do not move the screen, unless it is at the top. */
function useTop<Item>({ rows, idOf, index }: Cursor<Item>, height: number): number {
  const last = useRef({ top: 0, ids: [] as unknown[] });
  const { ids } = last.current;
  let { top } = last.current;
  const idAt = (at: number): unknown => (rows[at] === undefined ? undefined : idOf(rows[at]));
  const moved = top > 0 ? rows.findIndex((item, at) => idOf(item) === ids[0] && idAt(at + 1) === ids[1]) : -1;
  if (moved >= 0) top = moved;
  const margin = height > 6 ? 1 : 0;
  top = Math.min(index - margin, Math.max(top, index + margin - height + 1));
  top = Math.max(0, Math.min(top, rows.length - height));
  last.current = { top, ids: [idAt(top), idAt(top + 1)] };
  return top;
}

const GUTTER = 3;
const NARROWEST_GROWING = 10;

function layOut<Item>(columns: readonly Column<Item>[], width: number, gap: number): Required<Column<Item>>[] {
  const shown = columns.filter(({ from = 0 }) => width >= from);
  const spare = (): number =>
    shown.reduce((left, column) => left - (column.width ?? 0) - gap, width - GUTTER + gap - 1);
  const growing = (): number => shown.filter((column) => column.width === undefined).length;
  while (shown.length > 1 && spare() < growing() * NARROWEST_GROWING) shown.pop();
  const share = Math.floor(spare() / growing());
  return shown.map((column) => ({ ...column, width: column.width ?? share }) as Required<Column<Item>>);
}

interface ListProps<Item> {
  cursor: Cursor<Item>;
  /** Those that do not fit are dropped from the right. If none has a title, there is no heading. */
  columns: readonly Column<Item>[];
  marked?(item: Item): boolean;
  /** Shown when there are no rows. */
  empty?: readonly Line[];
}

/** A table of any length that fills its area, draws only the rows in sight, and takes the movement keys. */
export function List<Item>({ cursor, columns, marked, empty = [muted('Nothing here')] }: ListProps<Item>): ReactNode {
  const { width, height } = useSize();
  const headed = height > 3 && columns.some(({ title }) => title) ? 1 : 0;
  const page = Math.max(1, height - headed);
  const top = useTop(cursor, page);
  useMovement(cursor.index, page, cursor.select);
  const box = useClick((_, y) => y >= headed && cursor.select(top + y - headed));
  if (cursor.rows.length === 0) return <Empty lines={empty} />;

  const gap = width < 70 ? ' ' : '  ';
  const laid = layOut(columns, width, gap.length);
  const cells = (cell: (column: Column<Item>) => Line): Line =>
    laid.map((column, at) => [at > 0 && gap, fit(cell(column), column.width, column.align)]);
  return (
    <Box ref={box} flexDirection="column">
      {headed > 0 && <Row line={[' ', top > 0 ? muted('↑') : ' ', ' ', cells(({ title }) => muted(title))]} />}
      {cursor.rows.slice(top, top + page).map((item, y) => {
        const here = top + y === cursor.index;
        const gutter = [marked?.(item) ? toned('accent', '●') : ' ', here ? bold('▸', 'accent') : ' ', ' '];
        const line = [gutter, cells(({ cell }) => cell(item))];
        return <Row key={cursor.idOf(item)} line={line} ground={here ? 'selection' : undefined} />;
      })}
    </Box>
  );
}
