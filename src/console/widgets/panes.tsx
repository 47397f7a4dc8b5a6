import { type ReactNode, useContext, useLayoutEffect } from 'react';
import { useShell, VisibleContext } from '../shell/hooks.ts';
import type { Live } from '../shell/live.ts';
import { useSignal } from '../shell/signal.ts';
import { fit, type Line, muted, toned, wrap } from '../text/line.ts';
import { Area, Lines, Rule, useSize } from './area.tsx';

/** A titled rule, and the rest of the area beneath it. */
export function Pane({ title, aside, children }: { title: Line; aside?: Line; children?: ReactNode }): ReactNode {
  const { height } = useSize();
  return (
    <>
      <Rule title={title} aside={aside} />
      <Area height={height - 1}>{children}</Area>
    </>
  );
}

interface WithDetailProps {
  /** Usually a `Pane`. With none, the children have all the room. */
  detail: ReactNode;
  /** The part of the height that the detail takes. */
  share?: number;
  children: ReactNode;
}

/** A list above and its detail below. The detail gives way on a short screen, or when the person hides it. */
export function WithDetail({ detail, share = 0.38, children }: WithDetailProps): ReactNode {
  const { height } = useSize();
  const wanted = useSignal(useShell().preferences).values.detail;
  const below = detail && wanted && height >= 12 ? Math.max(6, Math.round(height * share)) : 0;
  return (
    <>
      <Area height={height - below}>{children}</Area>
      {below > 0 && <Area height={below}>{detail}</Area>}
    </>
  );
}

/** The widths that `sideBySide` gives its two halves. */
export function halves(width: number): [number, number] {
  const left = Math.floor((width - 5) / 2);
  return [left, width - 5 - left];
}

/** Two columns of rows with a line between, `height` rows tall. */
export function sideBySide(
  left: readonly Line[],
  right: readonly Line[],
  width: number,
  height: number,
  margin = ' ',
): Line[] {
  const [leftWidth] = halves(width);
  return Array.from({ length: height }, (_, y) => [margin, fit(left[y], leftWidth), toned('faint', ' │ '), right[y]]);
}

/** Rows of `name  value`, with the values in line and wrapped. A fact with no value is left out. */
export function facts(pairs: readonly (readonly [string, Line])[], width: number): Line[] {
  const given = pairs.filter(([, value]) => value);
  const names = Math.min(Math.floor(width / 3), Math.max(0, ...given.map(([name]) => name.length)));
  return given.flatMap(([name, value]) => wrap([fit(muted(name), names), '  ', value], width, names + 2));
}

/** A few centred rows: what an empty list means, and what to do about it. */
export function Empty({ lines }: { lines: readonly Line[] }): ReactNode {
  const { width, height } = useSize();
  const rows = lines.flatMap((line) => wrap(line, width - 2)).map((row) => fit(row, width, 'center'));
  const above = Math.max(0, Math.floor((height - rows.length) * 0.4));
  return <Lines lines={[...Array<Line>(above).fill(''), ...rows]} />;
}

/** Stands in for an answer that has not come, or says why it will not. Keys typed ahead wait for the answer. */
export function Waiting({ on }: { on: Pick<Live<unknown>, 'error'> }): ReactNode {
  const shell = useShell();
  const awaited = useContext(VisibleContext) && !on.error;
  useLayoutEffect(() => {
    let release = (): void => {};
    if (awaited)
      void shell.wait(
        new Promise<void>((resolve) => {
          release = resolve;
        }),
      );
    return () => release();
  }, [shell, awaited]);
  return <Empty lines={[on.error ? toned('critical', on.error) : muted('Loading…')]} />;
}
