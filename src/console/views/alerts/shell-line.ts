/** A shell command broken to `width` so that the rows, pasted together, still run as the same command. */
export function breakCommand(command: string, width: number): string[] {
  const rows: string[] = [];
  let row = '';
  for (const word of command.match(/(?:'[^']*'|"(?:[^"\\]|\\.)*"|\S)+/g) ?? []) {
    if (row && row.length + word.length + 3 > width) {
      rows.push(`${row} \\`);
      row = ' ';
    }
    row += row ? ' ' : '';
    let quote = '';
    for (const character of word) {
      if (row.length >= width - 3 && !row.endsWith('\\')) {
        // A backslash means nothing between single quotes, so those are closed around it.
        const close = quote === "'" ? quote : '';
        rows.push(`${row}${close}\\`);
        row = close;
      }
      if (character === quote && (quote === "'" || !row.endsWith('\\'))) quote = '';
      else if (!quote && /['"]/.test(character)) quote = character;
      row += character;
    }
  }
  return [...rows, row];
}
