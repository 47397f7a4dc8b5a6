import { isNarrow } from '../text/cells.ts';
import type { Palette, Pen } from '../themes/palette.ts';
import { type Row, readRow } from './row.ts';

export interface Look {
  palette: Palette;
  ascii: boolean;
  /** Whether erasing leaves the current background colour. GNU screen's does not. */
  erases: boolean;
}

const FURTHEST_SCROLL = 8;
/** Unchanged cells that are cheaper to write again than to jump over. */
const SHORT_GAP = 4;

const NO_PEN: Pen = { foreground: '39', background: '49', bold: false, dim: false, inverse: false };

function penChange(known: Pen | undefined, to: Pen): string {
  const from = known ?? NO_PEN;
  // One code ends both bold and dim.
  const plain = (from.bold && !to.bold) || (from.dim && !to.dim);
  const codes = [
    !known && '0',
    plain && '22',
    to.bold && (plain || !from.bold) && '1',
    to.dim && (plain || !from.dim) && '2',
    to.inverse !== from.inverse && (to.inverse ? '7' : '27'),
    to.foreground !== from.foreground && to.foreground,
    to.background !== from.background && to.background,
  ].filter(Boolean);
  return codes.length ? `\x1b[${codes.join(';')}m` : '';
}

/**
 * Knows what the terminal shows, and turns each whole frame into the few bytes that change it. Ink alone would
 * clear and redraw a full-height frame, which flickers, and crawls over SSH.
 */
export class Screen {
  private shown: (Row | undefined)[] = [];
  private pen: Pen | undefined;
  private out = '';

  constructor(
    private look: Look,
    private width: number,
    private height: number,
  ) {}

  /** Forgets what is shown, so that the next frame is drawn whole. */
  reset(look: Look, width: number, height: number): void {
    [this.look, this.width, this.height] = [look, width, height];
    this.shown = [];
    this.pen = undefined;
  }

  draw(frame: string): string {
    const given = frame.split('\n');
    const lines = Array.from({ length: this.height }, (_, y) => given[y] ?? '');
    this.out = '';
    this.scroll(lines);
    for (const [y, line] of lines.entries()) {
      if (this.shown[y]?.source === line) continue;
      const row = readRow(line, this.width, this.look.ascii);
      this.drawRow(y, row, this.shown[y]);
      this.shown[y] = row;
    }
    // Synchronized output: a terminal that knows it shows the frame at once.
    return this.out && `\x1b[?2026h${this.out}\x1b[?2026l`;
  }

  /** Lets the terminal move a block of rows that has only shifted. */
  private scroll(lines: string[]): void {
    let best = { saved: 2, by: 0, from: 0, to: 0 };
    for (let by = -FURTHEST_SCROLL; by <= FURTHEST_SCROLL; by++) {
      let [from, saved] = [0, 0];
      for (const [y, line] of lines.entries()) {
        if (this.shown[y + by]?.source !== line) [from, saved] = [y + 1, 0];
        else if (line && this.shown[y]?.source !== line && ++saved > best.saved) best = { saved, by, from, to: y };
      }
    }
    const { by, from, to } = best;
    if (by === 0) return;
    const [top, bottom] = [Math.min(from, from + by), Math.max(to, to + by)];
    this.out += `\x1b[${top + 1};${bottom + 1}r\x1b[${top + 1}H\x1b[${Math.abs(by)}${by > 0 ? 'M' : 'L'}\x1b[r`;
    const before = [...this.shown];
    for (let y = top; y <= bottom; y++) this.shown[y] = y >= from && y <= to ? before[y + by] : undefined;
  }

  private drawRow(y: number, { cells, styles }: Row, old: Row | undefined): void {
    // Terminals disagree on the width of emoji, so a row that has or had any such text is drawn whole.
    const trusted = old && isNarrow(old.cells.join('')) && isNarrow(cells.join('')) ? old : undefined;
    const same = (x: number): boolean => trusted?.cells[x] === cells[x] && trusted?.styles[x] === styles[x];
    let cursor = -1;
    for (let x = 0; x < this.width; x++) {
      const cell = cells[x];
      if (!cell) continue;
      if (same(x)) {
        let next = x + 1;
        while (next < this.width && same(next)) next++;
        if (cursor !== x || next === this.width || next - x > SHORT_GAP) {
          x = next - 1;
          continue;
        }
      }
      if (cursor !== x) this.out += cursor < 0 ? `\x1b[${y + 1};${x + 1}H` : `\x1b[${x + 1}G`;
      const pen = this.look.palette(styles[x] ?? 0);
      const blank = cell === ' ' && !pen.inverse;
      if (!blank || this.pen?.background !== pen.background || this.pen.inverse) {
        if (pen !== this.pen) this.out += penChange(this.pen, pen);
        this.pen = pen;
      }
      let end = x + 1;
      while (blank && this.look.erases && cells[end] === ' ' && styles[end] === styles[x]) end++;
      if (end - x > 10 || (blank && this.look.erases && end === this.width)) {
        this.out += end === this.width ? '\x1b[K' : `\x1b[${end - x}X`;
        [cursor, x] = [x, end - 1];
      } else if (isNarrow(cell)) {
        this.out += cell;
        cursor = x + 1;
      } else {
        // Clear its cells first and place the next one afresh, whatever width this terminal gives it.
        this.out += `${cells[x + 1] === '' ? '\x1b[2X' : ''}${cell}`;
        cursor = x;
      }
    }
  }
}
