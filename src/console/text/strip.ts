import { cellsOf } from './cells.ts';
import { type Span, textOf } from './line.ts';

/** A row with one span for each cell, so that things can be drawn over each other. */
export type Strip = Span[];

export function blank(cells: number, text = ' '): Strip {
  return Array<Span>(Math.max(0, cells)).fill({ text, tone: 'faint' });
}

export function write(strip: Strip, at: number, span: Span): void {
  for (const [offset, text] of cellsOf(textOf(span)).entries()) {
    if (strip[at + offset]) strip[at + offset] = { ...span, text };
  }
}

/** Neighbours that look alike as one span: Ink's time goes by the escape sequences it is given. */
export function merged(strip: Strip): Span[] {
  const spans: Span[] = [];
  for (const cell of strip) {
    const last = spans.at(-1);
    if (last && last.tone === cell.tone && last.fill === cell.fill && last.bold === cell.bold) last.text += cell.text;
    else spans.push({ ...cell });
  }
  return spans;
}
