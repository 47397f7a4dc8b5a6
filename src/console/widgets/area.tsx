import { Box, Text } from 'ink';
import { createContext, memo, type ReactNode, useContext, useMemo } from 'react';
import type { Size } from '../terminal/terminal.ts';
import { type Line, paint, toned, widthOf } from '../text/line.ts';
import type { Ground } from '../themes/roles.ts';

export const SizeContext = createContext<Size>({ width: 80, height: 24 });

/** The room that the enclosing `Area` gives. */
export function useSize(): Size {
  return useContext(SizeContext);
}

/** A rectangle whose children stack downwards and know its size. A side left out is the enclosing area's. */
export function Area(props: Partial<Size> & { children?: ReactNode }): ReactNode {
  const outer = useSize();
  const width = Math.max(0, props.width ?? outer.width);
  const height = Math.max(0, props.height ?? outer.height);
  const size = useMemo(() => ({ width, height }), [width, height]);
  return (
    <SizeContext value={size}>
      <Box flexDirection="column" flexShrink={0} width={width} height={height}>
        {props.children}
      </Box>
    </SizeContext>
  );
}

const Painted = memo(function Painted({ text }: { text: string }): ReactNode {
  return (
    <Box height={1} flexShrink={0}>
      <Text>{text}</Text>
    </Box>
  );
});

/** One row, cut to the area's width. */
export function Row({ line, ground }: { line: Line; ground?: Ground }): ReactNode {
  return <Painted text={paint(line, useSize().width, ground)} />;
}

/** As many of the rows as the area has room for. */
export function Lines({ lines, ground }: { lines: readonly Line[]; ground?: Ground }): ReactNode {
  const { height } = useSize();
  return lines.slice(0, height).map((line, y) => <Row key={y} line={line} ground={ground} />);
}

/** `─ title ────────── aside ─` */
export function ruleLine(width: number, title?: Line, aside?: Line): Line {
  const dashes = (count: number): Line => toned('faint', '─'.repeat(Math.max(0, count)));
  const left = title ? [dashes(1), ' ', title, ' '] : [];
  const room = width - widthOf(left);
  const right = aside && widthOf(aside) + 4 < room ? [' ', aside, ' ', dashes(1)] : [];
  return [left, dashes(room - widthOf(right)), right];
}

export function Rule({ title, aside }: { title?: Line; aside?: Line }): ReactNode {
  return <Row line={ruleLine(useSize().width, title, aside)} />;
}
