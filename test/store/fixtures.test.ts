// Each file in fixtures/ is a store as one release left it, with work under way. Every later release must carry it on.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { operations } from '../../src/contract/operations.ts';
import { VirtualClock } from '../../src/store/clock.ts';
import { copyStore } from '../../src/store/copy.ts';
import { migrations } from '../../src/store/migrations/index.ts';
import { Store } from '../../src/store/store.ts';
import { rowCounts, startPeer } from '../support/everything.ts';
import { scratchFolder, scratchStore } from '../support/scratch.ts';
import { startTocsin } from '../support/tocsin.ts';
import { digestOf, factsOf, load, releases } from './fixtures/dump.ts';

test('there is a fixture', () => expect(releases).not.toEqual([]));

describe.each(releases)('the store of %s', (release) => {
  const facts = factsOf(release);

  test('had migrations that have not been edited since, and that still come first', () => {
    const present = Object.entries(migrations).map(([name, script]) => [name, digestOf(script)]);
    const released = Object.entries(facts.migrations);
    expect(present.slice(0, released.length), 'add a migration; before its release, `npm run fixture`').toEqual(
      released,
    );
  });

  test('opens whole, and its work goes on', async () => {
    const [peer, home, database] = [await startPeer(), scratchFolder(), await scratchStore()];
    const file = join(scratchFolder(), 'fixture.db');
    load(release, file, peer.url);
    const held = await rowCounts(file);
    expect(
      Object.keys(held).filter((table) => held[table] === 0),
      'empty tables',
    ).toEqual([]);

    await copyStore(file, database);
    await (await Store.open(database, new VirtualClock(Date.parse(facts.at)))).close();
    expect(await rowCounts(database)).toMatchObject({ ...held, migrations: Object.keys(migrations).length });

    writeFileSync(join(home, 'secret.key'), facts.key);
    const t = await startTocsin({}, { at: facts.at, home, database });
    await t.pages();
    const sent = (path) => peer.requests.filter((request) => request.path === path);

    // Its token works, and all that it holds can be read.
    const client = new Client({ urls: [t.url], token: facts.token });
    for (const [name, { reads, input, output }] of Object.entries(operations)) {
      if (reads && input.safeParse({}).success)
        expect(output.safeParse(await client.call(name, {})).error, name).toBeUndefined();
    }
    const groups = await t.groups();
    expect(groups).toHaveLength(held.groups);
    for (const { number } of groups) await t.call('groups.why', { number });
    const titled = (title) => groups.find((group) => group.title === title).number;
    expect(await t.timeline(titled('Backup is late'))).toContainEqual(expect.stringContaining('Looking'));
    expect(await t.call('incidents.show', { number: 1 })).toMatchObject({ linked: [{ title: 'Backup is late' }] });
    expect((await t.call('config.apply', { config: await t.call('config.export'), dry_run: true })).changes).toEqual(
      [],
    );
    const onCallIn = async (hours) =>
      (
        await t.call('schedules.oncall', {
          schedule: 'primary',
          at: new Date(t.clock.now() + hours * 3_600_000).toISOString(),
        })
      )[0].users;
    expect([await onCallIn(1), await onCallIn(2.5), await onCallIn(4.5)]).toEqual([['ada'], ['ben'], ['ben']]);

    // The firing group reaches its next step, the acknowledged one does not, and a failed send is tried again.
    await t.advance('70s');
    const pages = await t.pages();
    expect(pages).toContain(`ben webhook #${titled('Disk is full')}`);
    expect(pages).not.toContain(`ben webhook #${titled('Backup is late')}`);
    expect(sent('/down')).not.toEqual([]);

    // The waiting run resumes, and what was sealed opens.
    const [run] = await t.call('runs.list', { canvas: 'release' });
    await t.call('runs.approve', { number: run.number }, 'ben');
    expect(sent('/release').map(({ headers }) => headers.authorization)).toEqual(['Bearer open-sesame']);
    expect(await t.call('runs.show', { number: run.number })).toMatchObject({ state: 'passed' });
    expect((await t.post(facts.hook.path, {}, { authorization: `Bearer ${facts.hook.secret}` })).status).toBe(200);
    await t.call('actions.run', { slug: 'restart' });
    expect(sent('/restart')).toHaveLength(1);

    // Senders' keys work: a recovery finds its group, a silence holds, and numbers go on from the last.
    await t.recover('Disk is full');
    expect(await t.group(titled('Disk is full'))).toMatchObject({ state: 'resolved' });
    await t.post('/api/v2/alerts', [{ labels: { alertname: 'Noisy' } }], { authorization: 'Bearer prometheus' });
    const newest = (await t.groups()).at(-1);
    expect(newest).toMatchObject({ title: 'Noisy', state: 'silenced' });
    expect(newest.number).toBeGreaterThan(groups.at(-1).number);
    await t.pages();
  });
});
