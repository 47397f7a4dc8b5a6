import type { ReactNode } from 'react';
import type { Line } from '../text/line.ts';
import { Lines, useSize } from '../widgets/area.tsx';
import { halves, Pane, sideBySide } from '../widgets/panes.tsx';

type Half = (width: number, height: number) => readonly Line[];

interface SplitPaneProps {
  title: Line;
  aside?: Line;
  left: Half;
  right: Half;
}

/** A detail pane in two halves, one beneath the other on a narrow screen. */
export function SplitPane({ title, aside, left, right }: SplitPaneProps): ReactNode {
  const { width, height } = useSize();
  const [rows, [leftWidth, rightWidth]] = [height - 1, halves(width)];
  const lines =
    width < 72
      ? [...left(width - 2, rows), '', ...right(width - 2, rows)].map((line) => [' ', line])
      : sideBySide(left(leftWidth, rows), right(rightWidth, rows), width, rows);
  return (
    <Pane title={title} aside={aside}>
      <Lines lines={lines} />
    </Pane>
  );
}
