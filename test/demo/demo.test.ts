import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDemo } from '../../src/cli/daemon/demo.ts';
import { DAY } from '../../src/contract/duration.ts';
import { engineParts } from '../../src/daemon/parts.ts';
import { replay } from '../../src/engine/insight/replay/replay.ts';
import { tocsin } from '../support/executable.ts';
import { openConsole } from '../support/terminal.ts';

const errors = [];
let demo = null;

beforeAll(async () => {
  demo = await startDemo(new AbortController().signal, (error) => errors.push(error));
}, 180_000);
afterAll(() => demo.stop());

test('it opens on real time, with days of history and the troubles of its story and no others', async () => {
  const { groups } = await demo.client.call('groups.list', { state: 'all', sort: 'oldest' });
  const open = groups.filter(({ state }) => state !== 'resolved').slice(0, 7);
  expect(Object.fromEntries(open.map(({ title, state }) => [title, state]))).toEqual({
    'Schedule database has a gap': 'acknowledged',
    'Certificate for shop.example.com ends in 20 days': 'silenced',
    'ReplicationLag (eu-1)': 'acknowledged',
    'payment.completed is silent': 'acknowledged',
    // It may have turned critical, and so fired again, a moment ago.
    'render_invoice is slow': expect.stringMatching(/acknowledged|firing/),
    'Queue email stalled': 'firing',
    'DiskFull (eu-1)': 'firing',
  });
  expect(Date.now() - Date.parse(groups[0].created_at)).toBeGreaterThan(2 * DAY);
  const number = groups.find(({ title }) => title === 'DiskFull (eu-1)').number;
  await demo.client.call('groups.note', { numbers: [number], text: 'on it' });
  const { timeline, paged } = await demo.client.call('groups.show', { number });
  expect(paged).toEqual(['ada']);
  expect(Math.abs(Date.now() - Date.parse(timeline.at(-1).at))).toBeLessThan(30_000);
});

test('its history shows why, replay, test, handoff, insights and doctor', async () => {
  const { client, home } = demo;
  const [same, candidate, tests] = await Promise.all([
    replay(client, engineParts(''), { since: '30d' }),
    tocsin(home, ['replay', '-f', join(home, 'new.yaml'), '--json']),
    tocsin(home, ['test', join(home, 'paging.test.yaml')]),
  ]);
  expect(same.report).toMatchObject({ same: true, replayed: same.report.actual });
  expect(new Set(candidate.json.lost.map(({ labels }) => labels.alertname))).toEqual(
    new Set(['HighLoad', 'ReplicationLag']),
  );
  expect(tests.stdout).toMatch(/^✓ a critical alert.*\n✗ a warning/);
  expect(tests.stdout).toContain('step 3 of chain low names ben, but the chain has not got that far');
  const { flapping, ignored } = await client.call('insights.show', {});
  expect([flapping, ignored].map((list) => list.map(({ name }) => name))).toEqual([
    ['HighLoad'],
    ['HighLoad', 'Backup is running long'],
  ]);
  const { findings } = await client.call('doctor.check', {});
  const own = findings.filter(({ check }) => check !== 'disk');
  expect(own.map(({ level, subject }) => `${level} ${subject}`)).toEqual(['serious database', 'warning cron']);
  const { groups } = await client.call('groups.list', { state: 'all', text: 'search-reindex' });
  // Its chain's second step falls between two of the clock's long leaps.
  expect((await client.call('groups.why', { number: groups[0].number })).answer).toMatch(/by ntfy, .*by ntfy/);
  expect((await client.call('handoff.show', {})).markdown).toContain('DiskFull (eu-1): critical, firing');
}, 120_000);

test('every view has life, and fits the smallest screen and the largest', async () => {
  const screen = await openConsole(demo.client, { width: 140, height: 36 });
  await screen.sees(/1 to approve .*:doctor .*You are on call for primary/);
  const sights = {
    oncall: [/secondary +schedule +ben/, '● at console'],
    schedules: ['◆fay', 'needs cover', /░gap░/],
    fleet: [/stalled +email/, '░ usual'],
    pulses: [/down +payment.completed/, /late +stock-sync/],
    runs: [/asking +Free disk space/, /passed +Pause the backfill/],
    silences: ['cluster="staging"'],
    integrations: ['prometheus', 'nightly-bakup'],
    deliveries: ['ada by ntfy', 'tickets'],
    people: [/cho +● at console/],
  };
  for (const [view, wanted] of Object.entries(sights)) {
    await screen.press(`:${view}`, 'enter');
    for (const text of wanted) await screen.sees(text);
    for (const [width, height] of [
      [40, 10],
      [250, 70],
      [120, 36],
    ]) {
      screen.resize(width, height);
      await screen.until(
        `${view} at ${width}x${height}`,
        () => screen.rows().at(-1).includes('? help') && screen.selected(),
      );
    }
  }
}, 120_000);

test('every glyph that the views draw has a stand-in in ASCII', async () => {
  const screen = await openConsole(demo.client, { width: 150, height: 40, settings: { ascii: true } });
  await screen.sees('INC-2');
  for (const [keys, sight] of [
    ['2', 'override'],
    ['3', '*fay=='],
    ['4', '. usual'],
    ['5', 'x down'],
  ]) {
    await screen.press(keys);
    await screen.sees(sight);
    expect(screen.text().replace('? help', '')).toMatch(/^[ ->@-~\n]*$/);
  }
});

test('stopping leaves no home and no listener, and no step failed', async () => {
  await demo.stop();
  expect(existsSync(demo.home)).toBe(false);
  await expect(fetch(`${demo.url}/healthz`)).rejects.toThrow();
  expect(errors).toEqual([]);
});
