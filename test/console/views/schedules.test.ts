import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { textOf, widthOf } from '../../../src/console/text/line.ts';
import { merged } from '../../../src/console/text/strip.ts';
import { bars } from '../../../src/console/views/schedules/bars.ts';
import { frameAround, stepped } from '../../../src/console/views/schedules/frame.ts';
import { holds, stretchesOf } from '../../../src/console/views/schedules/stretches.ts';
import { iso, MINUTE } from '../../../src/contract/duration.ts';
import { openConsole } from '../../support/terminal.ts';
import { startTocsin } from '../../support/tocsin.ts';
import { onRota, rota, viewing } from './rota.ts';

test('the timeline has named bars, layers, gaps and now, by day, week and month, in any zone', async () => {
  const { screen } = await onRota('schedules', 'ada');
  await screen.selects(/primary +░*gap░*.ada +▏ben +▏ada/);
  await screen.sees(/daily +ada─+ ben─+ ada/);
  await screen.sees(/weekend +[░┊]+gap░+▏cho/);
  await screen.sees(/Mon 5 +Tue 6 .* Sun 11/);
  await screen.sees('▼ now');
  expect(screen.lookOf('▏ben').paper).toBe(screen.lookOf('ben─').ink);

  await screen.press('d', 'L');
  await screen.sees('primary · Tue 6 Jan 09:00 · in 23h');
  await screen.sees(/on call +ben/);
  await screen.sees(/their time +Tue 04:00 America\/New_York/);
  await screen.press('z');
  await screen.sees(/Asia\/Seoul +19:00 +cho/);
  await screen.press('4');
  await screen.sees('primary · Tue 6 Jan 18:00');
  await screen.press('m', '>');
  await screen.sees('2 Feb – 1 Mar 2026 · Asia/Seoul');
  await screen.press('n');
  await screen.sees('primary · Mon 5 Jan 19:00 · now');
});

test('an override is made from a marked range, on the clock shown, and removed from the cursor', async () => {
  const { t, screen } = await onRota('schedules', 'cho');
  await screen.selects('ada');
  await screen.press('z');
  await screen.sees('Asia/Seoul');
  await screen.press('4', 'L', 'space', 'l', 'l', 'l', 'o');
  await screen.sees('Override primary, in place of ben');
  await screen.sees('Tue 6 Jan 18:00 → Wed 7 Jan 00:00 in Asia/Seoul, 6h');
  await screen.press('enter', 'enter', 'ctrl+u', 'soon', 'enter', 'enter');
  await screen.sees('Write a time such as');
  await screen.press('ctrl+u', '06:30', 'enter', 'dentist', 'enter');
  await screen.selects('◆cho━');
  expect(await t.call('overrides.list')).toMatchObject([
    { users: ['cho'], start: '2026-01-06T09:00:00.000Z', end: '2026-01-06T21:30:00.000Z', note: 'dentist' },
  ]);
  await screen.sees(/override +by cho: dentist/);
  await screen.press('x', 'y');
  await screen.lacks('◆cho');
  expect(await t.call('overrides.list')).toEqual([]);

  await screen.press('<', 'o');
  await screen.sees('that time is over');
});

test('one person asks for cover from the cursor, and another takes it', async () => {
  const { t, screen } = await onRota('schedules', 'ada');
  await screen.selects('ada');
  await screen.press('L', 'L', 's');
  await screen.sees('Ask someone to cover for ada on primary');
  await screen.press('enter', 'enter', 'enter');
  await screen.sees(/needs cover.* ada─+/);

  const other = await viewing(t, 'schedules', 'cho');
  await other.sees('needs cover');
  await other.press('L', 'L');
  await other.sees('ada asks for cover');
  await other.press('t', 'y');
  await screen.selects('◇cho━');
  expect(await t.call('swaps.list')).toMatchObject([
    { taker: 'cho', start: '2026-01-07T09:00:00.000Z', end: '2026-01-08T09:00:00.000Z' },
  ]);
  await t.pages();
});

test('a list of schedules longer than the screen scrolls, with the selected one and its layers in sight', async () => {
  const names = Array.from({ length: 40 }, (_, at) => `team-${String(at).padStart(2, '0')}`);
  const layers = [{ name: 'pair', rotate: [['ada', 'ben']] }];
  const t = await startTocsin({ users: rota.users, schedules: names.map((name) => ({ name, layers })) });
  const screen = await viewing(t, 'schedules', 'ada', { width: 60, height: 12 });
  await screen.selects(/team-00 +▏ada\+ben/);
  await screen.press('G');
  await screen.sees(/▸ team-39 +▏ada\+ben.*\n +pair +ada\+ben─/);
  await screen.press(':rota team-07', 'enter');
  await screen.selects(/team-07 +▏ada\+ben/);
});

const span = fc.tuple(
  fc.integer({ min: -20, max: 200 }),
  fc.integer({ min: 1, max: 90 }),
  fc.constantFrom('ada', 'b', '山田太郎'),
);

test('bars fill their row exactly and say who is on call, and no gap is too short to show', () => {
  const style = fc.constantFrom('filled', 'line');
  const check = (spans, cells, look) => {
    const shifts = spans.map(([from, length, user]) => ({
      start: iso(from),
      end: iso(from + length),
      user,
      sources: [],
    }));
    const stretches = stretchesOf(shifts, { start: 0, end: 200 });
    for (let time = 0; time < 200; time += 7) {
      const on = spans.filter(([from, length]) => from <= time && time < from + length).map(([, , user]) => user);
      expect(stretches.filter((each) => holds(each, time)).map(({ users }) => users)).toEqual([
        [...new Set(on)].sort(),
      ]);
    }
    const row = merged(bars(stretches, { start: 0, end: 200, cells }, () => 'series1', look));
    expect(widthOf(row)).toBe(cells);
    expect(/░|gap/.test(textOf(row))).toBe(stretches.some(({ users }) => users.length === 0));
  };
  fc.assert(fc.property(fc.array(span, { maxLength: 14 }), fc.integer({ min: 1, max: 120 }), style, check), {
    seed: 5,
    numRuns: 80,
  });
});

test('the cursor always moves, and stays in the frame, where the clocks change', () => {
  const zone = 'Europe/Berlin';
  for (const [day, direction] of [
    ['03-28', 1],
    ['03-30', -1],
    ['10-24', 1],
    ['10-26', -1],
  ]) {
    const now = Date.parse(`2026-${day}T12:07Z`);
    for (let cursor = now, steps = 0; steps < 100; steps++) {
      const frame = frameAround(cursor, now, 'day', zone);
      expect(holds(frame, cursor), iso(cursor)).toBe(true);
      const next = stepped(cursor, direction, { ...frame, cells: 60 }, zone);
      expect((next - cursor) * direction, iso(cursor)).toBeGreaterThan(0);
      expect(Math.abs(next - cursor)).toBeLessThanOrEqual(90 * MINUTE);
      cursor = next;
    }
  }
});

test('the config on the empty view applies as it is drawn, and puts the reader on call', async () => {
  const t = await startTocsin({ users: [{ name: 'cho' }] });
  const screen = await openConsole(t.client, { view: 'schedules', width: 80, height: 24 });
  await screen.sees('No schedules yet.');
  const { name } = await t.call('session.whoami');
  await screen.sees(`rotate: ["${name}"]`);
  const [drawn] = screen.text().match(/ schedules:.*start: \S+/s);
  await t.call('config.apply', { config: parse(drawn) });
  await screen.sees(`${name} (you)`);
});

test('a key with nothing to act on at the cursor says so, and stays out of the footer', async () => {
  const { screen } = await onRota('schedules', 'ada');
  await screen.selects('primary');
  await screen.press('x');
  await screen.sees('Not done: there is no override or swap at the cursor');
  await screen.press('t');
  await screen.sees('Not done: nobody else asks for cover at the cursor');
  expect(screen.rows().at(-1)).not.toMatch(/remove|take swap/);
});
