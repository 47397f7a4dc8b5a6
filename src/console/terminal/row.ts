import { cellsOf } from '../text/cells.ts';
import { BOLD, FILL, GROUND_SHIFT, ROLE_MASK } from '../themes/palette.ts';
import { colourIndex } from '../themes/roles.ts';
import { asciiCell } from './ascii.ts';

/** A row of the screen, cell by cell. */
export interface Row {
  source: string;
  cells: string[];
  styles: number[];
}

const PLAIN = colourIndex('text') | (colourIndex('background') << GROUND_SHIFT);

function restyled(style: number, parameters: string): number {
  const [code, , role = 0] = parameters.split(';').map(Number);
  const toned = (index: number): number => (style & ~ROLE_MASK) | (index & ROLE_MASK);
  const grounded = (index: number): number =>
    (style & ~(ROLE_MASK << GROUND_SHIFT)) | ((index & ROLE_MASK) << GROUND_SHIFT);
  switch (code) {
    case 0:
      return PLAIN;
    case 1:
      return style | BOLD;
    case 22:
      return style & ~BOLD;
    case 7:
      return style | FILL;
    case 27:
      return style & ~FILL;
    case 38:
      return toned(role);
    case 39:
      return toned(colourIndex('text'));
    case 48:
      return grounded(role);
    case 49:
      return grounded(colourIndex('background'));
    default:
      return style;
  }
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: it reads colour codes
const COLOUR_CODE = /\x1b\[([\d;]*)m/;

/** Reads one line of Ink's frame. Only printable cells come out of it. */
export function readRow(source: string, width: number, ascii: boolean): Row {
  const cells = Array<string>(width).fill(' ');
  const styles = Array<number>(width).fill(PLAIN);
  let style = PLAIN;
  let x = 0;
  for (const [index, part] of source.split(COLOUR_CODE).entries()) {
    if (index % 2) {
      style = restyled(style, part);
      continue;
    }
    for (const cell of cellsOf(part)) {
      if (x >= width) break;
      cells[x] = ascii ? asciiCell(cell) : cell;
      // A space has no tone, so a change of tone alone never redraws it.
      styles[x++] = cell === ' ' && !(style & FILL) ? style & (ROLE_MASK << GROUND_SHIFT) : style;
    }
  }
  return { source, cells, styles };
}
