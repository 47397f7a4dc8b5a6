import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../src/contract/errors.ts';
import { scheduleConfig } from '../../src/contract/schedules/config.ts';
import { Draft } from '../../src/importers/draft.ts';
import { documentOf } from '../../src/importers/mend.ts';
import { readRota } from '../../src/importers/rota/index.ts';
import { SEED, TIMES } from '../languages/garbage.ts';
import { startTocsin } from '../support/tocsin.ts';
import { csv, day, xlsx } from './rota-sheets.ts';

const HEADS = [
  ['Date', 'Who'],
  ['Date', 'Primary', 'Backup'],
  ['Start', 'End', 'Person'],
  ['Start', 'End', 'Role', 'Person'],
  ['Week', 'Mon', 'Tue', 'Wed'],
];
// biome-ignore format: a list of words
const ODD = [
  '', ' ', '-', '?', '"', 'ada/ben', 'Ada (am)', 'ada@example.com', '__proto__', 'TBD', '😀', '\0', 'Date', 'End', 'x'.repeat(300),
  '0', '-1', '46027', '46027.5', '1e308', 'Mon', '5 Jan', '29 Feb', '31/12', '1/2/26', '13/13/2026', '2026-02-30', '0001-01-01',
  '1969-12-31', '9999-12-31', '2026-03-29 02:30', '2026-10-25 02:30', '2026-01-05 24:00', '2026-01-05T09:00+14:00',
  '2026-01-06 09:00:01', '5 Jan - 11 Jan', '2031-01-05',
];

function cellUnder(heading, row) {
  if (/Date|Start/.test(heading)) return day(row);
  if (heading === 'End' || heading === 'Week') return day(heading === 'End' ? row + 1 : 7 * row);
  return heading === 'Role' ? 'primary' : ['ada', 'ben', 'cho'][(row + heading.length) % 3];
}

/** A sound sheet with some cells, and then some bytes, spoiled. */
const files = fc
  .record({
    head: fc.constantFrom(...HEADS),
    length: fc.nat(12),
    cells: fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...ODD)), { maxLength: 4 }),
    form: fc.constantFrom(',', ';', '\t', 'xlsx'),
    bytes: fc.oneof(fc.constant([]), fc.constant([]), fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 })),
  })
  .map(({ head, length, cells, form, bytes }) => {
    const rows = [[...head], ...Array.from({ length }, (_, row) => head.map((heading) => cellUnder(heading, row)))];
    for (const [row, column, text] of cells) rows[row % rows.length][column] = text;
    const file = form === 'xlsx' ? xlsx({ Rota: { rows } }) : Buffer.from(csv(rows, form));
    for (const [at, byte] of bytes) file[at % file.length] = byte;
    return file.toString('latin1');
  });

const options = fc.record(
  {
    timezone: fc.constantFrom('Europe/Berlin', 'Pacific/Apia', 'UTC'),
    handoff: fc.constantFrom(9_000_000, 32_400_000),
    dates: fc.constantFrom('dmy', 'mdy'),
    blank: fc.constantFrom('nobody', 'same'),
    year: fc.constant(2026),
    continue: fc.boolean(),
  },
  { requiredKeys: ['timezone'] },
);

test('a spoiled sheet gives schedules that apply would take, or a refusal', async () => {
  const t = await startTocsin({});
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(files, options, async (file, given) => {
    const draft = await Draft.begin(t.client, { now: t.clock.now() });
    try {
      await readRota(draft, Buffer.from(file, 'latin1'), given);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      expect(error.message).not.toMatch(/undefined|NaN|\[object|Invalid DateTime/);
      return void outcomes.refused++;
    }
    const { schedules = [] } = documentOf(draft.entries);
    expect(schedules.flatMap((schedule) => scheduleConfig.safeParse(schedule).error?.issues ?? [])).toEqual([]);
    outcomes.read++;
  });
  await fc.assert(property, { seed: SEED, numRuns: 120 * TIMES });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(20);
});
