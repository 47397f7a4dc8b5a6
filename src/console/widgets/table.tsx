import { Box, Text } from 'ink';
import inkTable from 'ink-table';
import type { PropsWithChildren, ReactElement, ReactNode } from 'react';
import { fit, type Line, muted, paint, widthOf } from '../text/line.ts';
import { useSize } from './area.tsx';

// Ends each painted cell. ink-table pads by string length, which is wrong for colours and for wide characters.
const END = '\x1b[39m';

const Cell = ({ children }: PropsWithChildren): ReactElement => (
  <Box flexShrink={0}>
    <Text>{String(children).trimEnd()}</Text>
  </Box>
);

const NoBorder = (): null => null;

interface TableProps {
  titles: readonly string[];
  rows: readonly (readonly Line[])[];
  centred?: boolean;
}

/** A short table with no cursor, its columns as wide as their content. It takes `rows.length + 1` rows, at most. */
export function Table({ titles, rows, centred }: TableProps): ReactNode {
  const { width, height } = useSize();
  const shown = rows.slice(0, Math.max(0, height - 1));
  const widths = titles.map((title, at) => Math.max(title.length, ...shown.map((row) => widthOf(row[at]))));
  for (let over = widths.reduce((sum, each) => sum + each + 2, -width); over > 0; over--) {
    const widest = Math.max(...widths);
    widths[widths.indexOf(widest)] = widest - 1;
  }
  const cell = (line: Line, at: number): string => {
    const cells = widths[at] ?? 0;
    return paint([fit(line, cells), muted(' ')], cells + 1) + END;
  };
  const data = shown.map((row) => Object.fromEntries(titles.map((_, at) => [at, cell(row[at], at)])));
  const Header = ({ children }: PropsWithChildren): ReactElement => {
    const at = Number(children);
    return <Cell>{` ${cell(muted(titles[at] ?? ''), at)}`}</Cell>;
  };
  const columns = titles.map((_, at) => String(at));
  return (
    <Box justifyContent={centred ? 'center' : 'flex-start'}>
      <inkTable.default data={data} columns={columns} header={Header} cell={Cell} skeleton={NoBorder} />
    </Box>
  );
}
