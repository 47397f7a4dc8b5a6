import { xtermColour } from '../../src/console/themes/palette.ts';

const CELL = { width: 8.4, height: 18 };
const MARGIN = 12;
const BASIC =
  '000000 cd3131 0dbc79 e5e510 2472c8 bc3fbc 11a8cd e5e5e5 666666 f14c4c 23d18b f5f543 3b8eea d670d6 29b8db ffffff'.split(
    ' ',
  );

function colourOf(isDefault, isRgb, value, fallback) {
  if (isDefault) return fallback;
  if (isRgb) return `#${value.toString(16).padStart(6, '0')}`;
  const hex = (levels) => levels.map((level) => level.toString(16).padStart(2, '0')).join('');
  return `#${BASIC[value] ?? hex(xtermColour(value))}`;
}

/** Each row as runs of cells that look alike. */
export function runsOf(terminal) {
  const buffer = terminal.buffer.active;
  return Array.from({ length: terminal.rows }, (_, y) => {
    const runs = [];
    for (let x = 0; x < terminal.cols; x++) {
      const cell = buffer.getLine(buffer.baseY + y).getCell(x);
      if (cell.getWidth() === 0) continue;
      let ink = colourOf(cell.isFgDefault(), cell.isFgRGB(), cell.getFgColor(), '#d0d0d0');
      let paper = colourOf(cell.isBgDefault(), cell.isBgRGB(), cell.getBgColor(), '#101010');
      if (cell.isInverse()) [ink, paper] = [paper, ink];
      const look = { ink, paper, bold: Boolean(cell.isBold()), dim: Boolean(cell.isDim()) };
      const run = runs.at(-1);
      const text = cell.getChars() || ' ';
      if (run && Object.keys(look).every((key) => run[key] === look[key])) {
        run.text += text;
        run.cells += cell.getWidth();
      } else runs.push({ ...look, x, text, cells: cell.getWidth() });
    }
    return runs;
  });
}

const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const px = (value) => Number(value.toFixed(1));

/** A picture of an emulated terminal. Each word is placed by its cell, so the grid holds in any font. */
export function svgOf(terminal) {
  const rows = runsOf(terminal);
  const ground = rows[0].at(-1).paper;
  const [width, height] = [px(terminal.cols * CELL.width + 2 * MARGIN), terminal.rows * CELL.height + 2 * MARGIN];
  const papers = [];
  const words = [];
  for (const [y, runs] of rows.entries()) {
    const top = MARGIN + y * CELL.height;
    for (const { x, text, cells, ink, paper, bold, dim } of runs) {
      const [left, span] = [MARGIN + x * CELL.width, cells * CELL.width];
      if (paper !== ground) {
        papers.push(`<rect x="${px(left)}" y="${top}" width="${px(span)}" height="${CELL.height}" fill="${paper}"/>`);
      }
      const style = `fill="${ink}"${bold ? ' font-weight="bold"' : ''}${dim ? ' opacity=".6"' : ''}`;
      for (const { 0: word, index } of text.matchAll(cells === text.length ? /\S+(?: \S+)*/g : /.+/g)) {
        const length = px(cells === text.length ? word.length * CELL.width : span);
        const place = `x="${px(left + index * CELL.width)}" y="${top + 13.5}" textLength="${length}"`;
        words.push(`<text ${place} ${style}>${escaped(word)}</text>`);
      }
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<rect width="100%" height="100%" rx="8" fill="${ground}"/>`,
    '<g shape-rendering="crispEdges">',
    ...papers,
    '</g>',
    `<g font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="14" xml:space="preserve">`,
    ...words,
    '</g></svg>\n',
  ].join('\n');
}
