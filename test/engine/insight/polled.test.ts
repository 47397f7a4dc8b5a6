import { afterEach, expect, test, vi } from 'vitest';
import { Polled } from '../../../src/engine/insight/polled.ts';

afterEach(() => vi.restoreAllMocks());

/** Work that takes a step only when the test lets it. */
function stepped() {
  const work = { starts: 0, go() {}, ended: undefined };
  const run = async (pause) => {
    work.starts++;
    for (const done of [0.5, 0.9]) {
      await pause(done);
      await new Promise((resolve) => Object.assign(work, { go: resolve }));
    }
    return 'figures';
  };
  return { work, run: (pause) => (work.ended = run(pause)) };
}

test('long work says how far it is, and is not begun again by the next call', async () => {
  const [polled, { work, run }] = [new Polled(), stepped()];
  expect(await polled.poll('a', run)).toEqual({ done: 0.5 });
  work.go();
  expect(await polled.poll('a', run)).toEqual({ done: 0.9 });
  work.go();
  expect([await polled.poll('a', run), work.starts]).toEqual([{ done: 1, result: 'figures' }, 1]);
});

test('it ends once nobody asks after it', async () => {
  const [polled, { work, run }] = [new Polled(), stepped()];
  await polled.poll('a', run);
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 4000);
  work.go();
  await expect(work.ended).rejects.toThrow('Nobody waits');
});
