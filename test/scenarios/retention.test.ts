import { expect, test } from 'vitest';
import { rowCounts, startEverything } from '../support/everything.ts';

test('under a steady load on every feature, no table goes on growing', async () => {
  const { t, fleet, begin, end } = await startEverything({ retention: '1d', archive_retention: '2d' });
  const counts = [];
  for (let round = 0; round < 4; round++) {
    await fleet();
    await begin();
    await end();
    // Changes are kept for 90 days whatever the setting.
    await t.restart('50d');
    counts.push(await rowCounts(t.database));
  }
  await t.pages();
  // A pulse keeps a fixed number of these, which four rounds do not reach.
  const capped = ['pulse_pings', 'pulse_outages'];
  const grown = Object.keys(counts[3]).filter(
    (table) => counts[3][table] > counts[2][table] && !capped.includes(table),
  );
  expect(grown.map((table) => `${table}: ${counts.map((each) => each[table])}`)).toEqual([]);
  expect((await t.groups('open')).map(({ title }) => title)).toContainEqual(expect.stringContaining('Pod'));
});
