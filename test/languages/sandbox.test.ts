import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { CodeError } from '../../src/languages/errors.ts';
import { Sandbox, SandboxBusy } from '../../src/languages/sandbox/index.ts';
import { grownFrom, nested, soupOf } from './garbage.ts';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const script = (body) => `function transpose(input) {\n${body}\n}`;
const run = (body, input = {}) => sandbox.run(script(body), input);
const ECHO = script('return input');

function ownSandbox() {
  const own = new Sandbox();
  onTestFinished(() => own.close());
  return own;
}

test('a transposer gets its input, md5 and debug', async () => {
  const source = `const levels = { high: 2 };
    const transpose = ({ data }) => {
      debug('saw', data);
      return { ...data, level: levels[data?.urgency] ?? 0, key: md5(data.name) };
    };`;
  expect(await sandbox.run(source, { data: { name: 'é', urgency: 'high' } })).toEqual({
    value: { name: 'é', urgency: 'high', level: 2, key: '66ddcd97cfdeabb2f6fb8a999b4bc76f' },
    debug: ['saw {"name":"é","urgency":"high"}'],
  });
});

test('a failure has its line and the first ten debug calls', async () => {
  const error = await run('for (let i = 0; i < 50; i++) debug(i);\nreturn input.a.b').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CodeError);
  expect(error).toMatchObject({ line: 3, debug: [...'0123456789'], message: expect.stringMatching(/^TypeError/) });
});

test('check loads a script without calling it', async () => {
  await sandbox.check(script('throw 1'));
  await expect(sandbox.check('\nfunction (')).rejects.toThrow(/SyntaxError.*line 2/);
  await expect(sandbox.check('function other() {}')).rejects.toThrow(/function named transpose/);
  await expect(sandbox.check('for (;;);')).rejects.toThrow(/stopped/);
});

test('nothing of the host or of an earlier call is in reach', async () => {
  const body = `const seen = [typeof kept, typeof {}.kept, typeof process, typeof require, typeof fetch];
    globalThis.kept = Object.prototype.kept = 1; JSON.stringify = () => 'x'; return seen`;
  for (const _ of [1, 2]) expect((await run(body)).value).toEqual(Array(5).fill('undefined'));
});

test.each([
  ['for (;;);', /ran for more than/],
  ['for (;;) try { for (;;); } catch {}', /ran for more than/],
  ['return { toJSON() { for (;;); } }', /ran for more than/],
  ['const s = "a".repeat(5e6); for (;;) s.indexOf("b")', /ran for more than 1 s/],
  ['const all = []; for (;;) all.push(new Uint8Array(4e6))', /memory/],
  ['const all = []; for (;;) all.push({ all })', /stopped/],
  ['return transpose(input)', /stack/],
  ['return "a".repeat(2e6)', /larger than 1 MiB/],
  ['input.self = input; return input', /circular/],
  ['return Promise.resolve(1)', /not a promise/],
  ['return md5(input.absent)', /md5 needs text/],
])('%s fails, and the next call works', async (body, message) => {
  const error = await run(body).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CodeError);
  expect(error.message).toMatch(message);
  expect((await sandbox.run(ECHO, 1)).value).toBe(1);
});

test('inputs past the limits are refused', async () => {
  await expect(sandbox.run(ECHO, 'a'.repeat(9e6))).rejects.toThrow(/larger than 8 MiB/);
  await expect(sandbox.run(ECHO, nested(100_000))).rejects.toThrow(CodeError);
  await expect(sandbox.run(' '.repeat(300_000), 1)).rejects.toThrow(/too long/);
});

test('a looping script holds others up once, and its backlog is shed', async () => {
  const own = ownSandbox();
  const stopped = [];
  const loops = Array.from({ length: 100 }, () =>
    own.run(script('for (;;);'), 1).catch((error) => {
      if (!(error instanceof SandboxBusy)) stopped.push(error);
      return error;
    }),
  );
  const echoes = await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map((n) => own.run(ECHO, n)));
  expect(echoes.map(({ value }) => value)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  expect(stopped.length).toBeLessThan(8);
  expect(await loops[99]).toBeInstanceOf(SandboxBusy);
});

test('the queue is bounded for each script, and closing answers all who wait', async () => {
  const own = ownSandbox();
  const calls = Array.from({ length: 1002 }, () => own.run(ECHO, 1).catch((error) => error));
  const other = own.run(script(''), 1).catch((error) => error);
  expect((await calls[1001]).message).toMatch(/too many calls/);
  await own.close();
  for (const error of [await calls[0], await calls[1000], await other]) expect(error.message).toMatch(/closed/);
  await expect(own.run(ECHO, 1)).rejects.toThrow(SandboxBusy);
});

test('a blocked main thread is not counted against a script', async () => {
  const answer = ownSandbox().run(ECHO, 1);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
  expect((await answer).value).toBe(1);
});

test('garbage gives a value or a CodeError', async () => {
  const atoms = ['input', 'null', '1n', '"\\0"', 'Symbol()', 'md5', 'debug', 'globalThis', '[]', 'undefined'];
  const forms = ['(_)(_)', '[_, _]', '(_)[_]', '_ + _', 'new Proxy(_, _)', '(() => { throw _ })()', 'md5(_)'];
  const bodies = fc.oneof(grownFrom(atoms, forms), soupOf([...atoms, ...'(){}[];`/']));
  const kinds = new Set();
  const property = fc.asyncProperty(bodies, fc.jsonValue(), async (body, input) => {
    const outcome = await run(`return ${body}`, input).catch((error) => error);
    kinds.add(outcome instanceof CodeError ? 'error' : Object.keys(outcome).join());
  });
  await fc.assert(property, { seed: 8627, numRuns: 300 });
  expect([...kinds].sort()).toEqual(['error', 'value,debug']);
});
