const LOOK_ALIKES: Record<string, string> = {
  '-': '─┄┈╌–—−',
  '=': '━═▅▆',
  '|': '│┃┆┊▏▕▎▌▐',
  '+': '┌┐└┘├┤┬┴┼╭╮╰╯✓✔',
  '>': '▸▶►→›»',
  '<': '◂◀←‹«',
  '^': '▲▴↑',
  v: '▼▾↓',
  '*': '●•◆■★',
  o: '○◇□◌◐',
  x: '✗✘×',
  _: '▁',
  '.': '·▂░',
  ':': '▃▄▒',
  '#': '▇█▓▀',
  '~': '…≈',
  '"': '“”',
  "'": '‘’',
};

const STAND_INS = new Map(
  Object.entries(LOOK_ALIKES).flatMap(([plain, glyphs]) => Array.from(glyphs, (glyph) => [glyph, plain] as const)),
);

/** One ASCII character for one cell, so that nothing moves. */
export function asciiCell(cell: string): string {
  if (cell.length === 1 && cell <= '~') return cell;
  const bare = cell.normalize('NFD').charAt(0);
  return STAND_INS.get(cell) ?? (bare >= ' ' && bare <= '~' ? bare : '?');
}

/** True when the locale names an encoding other than UTF-8. No locale at all is common in containers, and is fine. */
export function needsAscii(env: NodeJS.ProcessEnv): boolean {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || '';
  return /^vt\d+$/.test(env.TERM ?? '') || (/^(C|POSIX)$|\./.test(locale) && !/utf-?8/i.test(locale));
}
