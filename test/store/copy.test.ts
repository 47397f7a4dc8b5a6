import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyStore } from '../../src/store/copy.ts';
import { openDatabase } from '../../src/store/open.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFile, scratchFolder, scratchStore } from '../support/scratch.ts';
import { startTocsin } from '../support/tocsin.ts';

async function contents(location) {
  const database = await openDatabase(location);
  const lines = [];
  await database.scan(async (table, rows) => void lines.push(...rows.map((row) => `${table} ${JSON.stringify(row)}`)));
  await database.close();
  return lines.sort();
}

test('a running store is backed up, restored over another, and copied on, whole', async () => {
  const t = await startTocsin();
  await t.fire('kept');
  await t.call('groups.silence', { numbers: [1], for: '1h' });
  await t.engine.change('test', async (change) => {
    for (let count = 0; count < 2500; count++) change.emit({ type: 'filler', text: () => `${count}` }, {});
  });
  const original = await contents(t.database);
  const [file, elsewhere] = [join(scratchFolder(), 'backup.db'), scratchFolder()];
  expect((await tocsin(t.home, ['backup', file, '--database', t.database, '--json'])).json.rows).toBe(original.length);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect((await tocsin(t.home, ['restore', file])).stderr).toContain('tocsin daemon stop');

  await copyStore(file, join(elsewhere, 'tocsin.db'));
  const { kept } = (await tocsin(elsewhere, ['restore', file, '--json'])).json;
  expect(await contents(kept)).toEqual(original);
  const last = await scratchStore();
  expect(await tocsin(elsewhere, ['store', 'copy', last])).toMatchObject({ exitCode: 0 });
  expect(await contents(last)).toEqual(original);
  await expect(copyStore(file, last)).rejects.toThrow('already holds a store');
});

test('a file that is no store is refused, and replaces nothing', async () => {
  const home = scratchFolder();
  const { exitCode, stderr } = await tocsin(home, ['restore', scratchFile('notes.txt', 'not a database '.repeat(100))]);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/notes\.txt: file is not a database/)]);
  expect(statSync(join(home, 'tocsin.db'), { throwIfNoEntry: false })).toBeUndefined();
});
