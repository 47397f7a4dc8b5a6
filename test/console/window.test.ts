import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GroupWindow } from '../../src/console/views/alerts/window.ts';
import { STATES, urgency } from '../../src/contract/words.ts';

const placeOf = ({ state, number }) => [urgency(state, 'warning'), -number];
const compare = (a, b) => placeOf(a)[0] - placeOf(b)[0] || b.number - a.number;

/** A window on a list whose pages are read when asked for, and arrive only on `answer`. */
async function opened(count) {
  const groups = new Map(Array.from({ length: count }, (_, at) => [at + 1, { number: at + 1, state: 'firing' }]));
  const holds = ({ state }) => state !== 'resolved';
  const truth = () => [...groups.values()].filter(holds).sort(compare);
  const waiting = [];
  let last_event = 0;
  function page(from, backward) {
    const all = truth().filter((group) => !from || compare(group, from) * (backward ? -1 : 1) > 0);
    const read = { groups: backward ? all.slice(-150) : all.slice(0, 150), more: all.length > 150, last_event };
    return new Promise((resolve) => waiting.push(() => resolve(read)));
  }
  async function answer() {
    do {
      waiting.shift()?.();
      await nextTurn();
    } while (waiting.length > 0);
  }
  const window = new GroupWindow();
  function change(numbers, state) {
    for (const number of numbers) groups.set(number, { number, state });
    window.apply({ groups: numbers.map((number) => groups.get(number)), last_event: ++last_event });
  }
  void window.open({ holds, placeOf, page });
  await answer();
  return { window, truth, change, answer, groups };
}

const range = (from, count) => Array.from({ length: count }, (_, at) => from + at);

test('walking a long list meets every row once and holds only a few hundred', async () => {
  const { window, answer } = await opened(3000);
  for (let number = 3000; number > 0; number -= 50) {
    expect(window.selected.number).toBe(number);
    expect(window.rows.length).toBeLessThanOrEqual(601);
    void window.select(window.index + 50);
    await answer();
  }
  expect([window.selected.number, window.rows.at(-1).number]).toEqual([1, 1]);
});

test('the selected row holds still when it changes, and takes its place once left', async () => {
  const { window, change } = await opened(3);
  const order = () => window.rows.map(({ number }) => number);
  change([3], 'acknowledged');
  expect([order(), window.unsettled]).toEqual([[3, 2, 1], 'moved']);
  await window.select(1);
  expect([order(), window.selected.number]).toEqual([[2, 1, 3], 2]);
  change([2], 'resolved');
  expect([order(), window.unsettled]).toEqual([[2, 1, 3], 'gone']);
  window.settle();
  expect([order(), window.selected.number]).toEqual([[1, 3], 1]);
});

test('through any changes, moves and late pages, it is an unbroken part of the true list', async () => {
  const step = fc.oneof(
    fc.record({
      from: fc.integer({ min: 1, max: 1200 }),
      count: fc.constantFrom(1, 5, 400),
      state: fc.constantFrom(...STATES),
    }),
    fc.record({ storm: fc.constantFrom(1, 700) }),
    fc.record({ move: fc.constantFrom(1, -1, 90, -90, Infinity, -Infinity) }),
    fc.constant({ answer: true }),
  );
  const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
    const { window, truth, change, answer, groups } = await opened(1600);
    for (const { from, count, state, storm, move } of steps) {
      const before = window.selected?.number;
      if (move) void window.select(window.index + move);
      else if (state) change(range(from, count), state);
      else if (storm) change(range(groups.size + 1, storm), 'firing');
      else await answer();
      if ((state || storm) && before) expect(window.selected.number).toBe(before);
    }
    await answer();
    window.settle();
    await answer();
    const all = truth();
    const start = all.findIndex(({ number }) => number === window.rows[0]?.number);
    expect(window.rows).toEqual(all.slice(start, start + window.rows.length));
    expect(window.rows.length).toBeGreaterThanOrEqual(Math.min(all.length, 100));
    expect(window.rows.length).toBeLessThanOrEqual(601);
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});
