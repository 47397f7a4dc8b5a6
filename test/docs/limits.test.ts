import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fieldLimits } from '../limits/fields.ts';
import { figure } from '../limits/row.ts';
import { areas } from '../limits/rows/index.ts';
import { HEAP_MIB } from '../limits/site.ts';

const HEAD = `# Limits

Every limit of size, depth, count and rate. \`npm run reference\` makes this page from the schemas and from the cases in
\`test/limits\`. \`npm run test:limits\` tries each row just past its edge on the built daemon, with a heap of ${HEAP_MIB} MiB, and
then checks that it still pages; \`npm test\` leaves out the slowest. A row marked † is not tried there, and its number is
read from the source.

A number under "Past it" is an HTTP status. Nothing of a refused request is kept, and a command that meets a 400 or a 413
exits 2. Alerts, groups and events are not counted: the disk and [retention](operations.md#retention) bound them. Nor are
connections, which the process's limit on open files bounds.

| Area | What | Limit | Past it |
|---|---|---|---|`;

const line = (...cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`.replace('|  |', '| |');

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups];
}

/** An operation is named only where a field of that name has another limit elsewhere in its family. */
function fieldRows(limits) {
  const nameOf = ({ operation, field, most, unit }) => {
    const differs = limits.some((other) => other.field === field && other.unit === unit && other.most !== most);
    return operation && differs ? `\`${field}\` of \`${operation}\`` : `\`${field}\``;
  };
  const sorted = limits.toSorted((a, b) => a.unit.localeCompare(b.unit) || a.most - b.most);
  return grouped(sorted, figure).map(([limit, fields]) => [
    [...new Set(fields.map(nameOf))].join(', '),
    limit,
    fields[0].send ? '400' : 'Exit 2 †',
  ]);
}

test('docs/limits.md gives the limits as they are', async () => {
  const sections = [
    ...Object.entries(areas).map(([area, rows]) => [
      area,
      rows.map((row) => [row.what + (row.attempt || row.kept ? '' : ' †'), row.shown ?? figure(row), row.past]),
    ]),
    ...grouped(
      fieldLimits.filter(({ isName }) => !isName),
      ({ owner }) => owner,
    ).map(([owner, limits]) => [owner, fieldRows(limits)]),
  ];
  const lines = sections.flatMap(([area, rows]) =>
    rows.map((cells, at) => line(at === 0 ? `**${area}**` : '', ...cells)),
  );
  await expect(`${[HEAD, ...lines].join('\n')}\n`).toMatchFileSnapshot(
    join(import.meta.dirname, '../../docs/limits.md'),
  );
});
