import { strToU8, zipSync } from 'fflate';

export const DAY = 86_400_000;
/** Counted from Monday 5 January 2026. */
export const day = (number) => new Date(Date.UTC(2026, 0, 5) + number * DAY).toISOString().slice(0, 10);
export const csv = (rows, mark = ',', end = '\n') => rows.map((row) => row.join(mark) + end).join('');

function cell(value, ref) {
  if (!value) return '';
  if (!/^\d{4}-/.test(value)) return `<c r="${ref}" t="inlineStr"><is><t>${value}</t></is></c>`;
  return `<c r="${ref}" s="1"><v>${Date.parse(`${value}Z`) / DAY + 25_569}</v></c>`;
}

/** A workbook as a spreadsheet saves it, with dates as styled numbers: `{ NAME: { rows, merged } }`. */
export function xlsx(sheets) {
  const list = Object.entries(sheets);
  const office = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const each = (write) => list.map(([name], index) => write(name, index + 1)).join('');
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${office}"><sheets>${each((name, n) => `<sheet name="${name}" sheetId="${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, n) => `<Relationship Id="r${n}" Type="${office}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}<Relationship Id="s" Type="${office}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  for (const [index, [, { rows, merged = [] }]] of list.entries()) {
    const cells = (row, r) => row.map((value, c) => cell(value, `${'ABCDEFG'[c]}${r}`)).join('');
    const data = rows.map((row, r) => (row.length ? `<row r="${r + 1}">${cells(row, r + 1)}</row>` : '')).join('');
    const merges = merged.map((ref) => `<mergeCell ref="${ref}"/>`).join('');
    files[`xl/worksheets/sheet${index + 1}.xml`] =
      `<worksheet><sheetData>${data}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`;
  }
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)]))));
}
