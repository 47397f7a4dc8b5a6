import type { ReactNode } from 'react';
import { bold, joined, type Line, muted, toned } from '../text/line.ts';
import { Area, Row, ruleLine, useSize } from './area.tsx';

/** `a ack  r resolve` */
export function hints(pairs: readonly (readonly [key: string, label: string])[]): Line {
  return joined(
    pairs.map(([key, label]) => [toned('accent', key), muted(` ${label}`)]),
    '  ',
  );
}

interface SheetProps {
  title: string;
  aside?: Line;
  keys: readonly (readonly [key: string, label: string])[];
  /** How many rows the children take. Two more go to the title and the keys. */
  rows: number;
  /** Rows on the `raised` ground, so that they cover what is beneath. */
  children: ReactNode;
}

/** The frame of every menu, question and form. It spans the screen, so it reads the same at any size. */
export function Sheet({ title, aside, keys, rows, children }: SheetProps): ReactNode {
  const { width, height } = useSize();
  return (
    <>
      <Row ground="raised" line={ruleLine(width, bold(title, 'accent'), aside)} />
      <Area height={Math.min(rows, height - 2)}>{children}</Area>
      <Row ground="raised" line={[' ', hints(keys)]} />
    </>
  );
}
