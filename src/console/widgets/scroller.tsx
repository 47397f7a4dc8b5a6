import { type ReactNode, useMemo, useState } from 'react';
import { fit, type Line, toned } from '../text/line.ts';
import { Lines, useSize } from './area.tsx';
import { useMovement } from './list.tsx';
import { Pane } from './panes.tsx';

interface ScrollerProps {
  /** The rows for a given width; `wrap`, `paragraphs` and `facts` make them fit. */
  lines(width: number): readonly Line[];
  /** Start at the end, and stay there as rows are added, as for a log. */
  tail?: boolean;
}

/** Text of any length that fills its area and takes the movement keys. */
export function Scroller({ lines, tail = false }: ScrollerProps): ReactNode {
  const { width, height } = useSize();
  const [wanted, setWanted] = useState(tail ? Number.POSITIVE_INFINITY : 0);
  const rows = useMemo(() => lines(width - 3), [lines, width]);
  const lowest = Math.max(0, rows.length - height);
  const top = Math.min(wanted, lowest);
  useMovement(top, height, (to) =>
    setWanted(tail && to >= lowest ? Number.POSITIVE_INFINITY : Math.max(0, Math.min(to, lowest))),
  );
  const thumb = Math.max(1, Math.round((height * height) / rows.length));
  const thumbTop = Math.round((top / lowest) * (height - thumb));
  const shown = rows.slice(top, top + height).map((row, y) => {
    const held = lowest > 0 && y >= thumbTop && y < thumbTop + thumb;
    return [' ', fit(row, width - 3), held && toned('faint', ' ┃')];
  });
  return <Lines lines={shown} />;
}

/** A titled screen of scrolling text, for `shell.open`. */
export function TextScreen({ title, aside, ...text }: ScrollerProps & { title: Line; aside?: Line }): ReactNode {
  return (
    <Pane title={title} aside={aside}>
      <Scroller {...text} />
    </Pane>
  );
}
