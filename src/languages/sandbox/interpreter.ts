import { createHash } from 'node:crypto';
import type {
  DisposableResult,
  QuickJSContext,
  QuickJSHandle,
  QuickJSWASMModule,
  Scope,
} from 'quickjs-emscripten-core';
import type { Reply, Request } from './protocol.ts';

const TIME_LIMIT_MS = 100;
// QuickJS polls once in 10,000 calls or loop turns. A script that has done less than this has not had its time,
// whatever the clock says: the machine was busy.
const POLLS_ALWAYS_ALLOWED = 100;
const MAX_RESULT = 1024 * 1024;
const MAX_DEBUG_CALLS = 10;
const MAX_DEBUG_LENGTH = 2000;

/** Runs before the user's script, so it holds the real JSON functions whatever that script replaces. */
const PRELUDE = `(digest, record) => {
  const { parse, stringify } = JSON;
  const show = (value) => {
    try { return typeof value === 'string' ? value : stringify(value) ?? String(value); }
    catch { return String(value); }
  };
  globalThis.md5 = (text) => {
    if (text === undefined || text === null) throw new TypeError('md5 needs text, and got ' + text);
    return digest(show(text));
  };
  globalThis.debug = (...values) => record(values.map(show).join(' ').slice(0, ${MAX_DEBUG_LENGTH}));
  globalThis.console = { log: debug, info: debug, warn: debug, error: debug, debug };
  return (input) => {
    if (typeof transpose !== 'function') throw 'the script must define a function named transpose';
    if (input === undefined) return 'null';
    const value = transpose(parse(input));
    if (value instanceof Promise) throw 'transpose must return its event, not a promise; remove "async"';
    return stringify(value) ?? 'null';
  };
}`;

class Thrown {
  constructor(readonly value: unknown) {}
}

/** Runs one request in a runtime of its own, which `scope` disposes of. */
export function interpret(quickjs: QuickJSWASMModule, scope: Scope, request: Request): Reply {
  const debug: string[] = [];
  const runtime = scope.manage(quickjs.newRuntime());
  runtime.setMaxStackSize(256 * 1024);
  const context = scope.manage(runtime.newContext());
  const deadline = performance.now() + TIME_LIMIT_MS;
  let polls = 0;
  let late = false;
  runtime.setInterruptHandler(() => {
    late ||= ++polls > POLLS_ALWAYS_ALLOWED && performance.now() > deadline;
    return late;
  });
  try {
    const json = transpose(context, scope, request, debug);
    if (!late) return json.length > MAX_RESULT ? { debug, error: 'the result is larger than 1 MiB' } : { debug, json };
  } catch (error) {
    if (!(error instanceof Thrown)) throw error;
    if (!late) return { debug, ...describe(error.value) };
  }
  return { debug, error: `stopped: the script ran for more than ${TIME_LIMIT_MS} ms`, overran: true };
}

function transpose(context: QuickJSContext, scope: Scope, { source, input }: Request, debug: string[]): string {
  const take = (result: DisposableResult<QuickJSHandle, QuickJSHandle>): QuickJSHandle => {
    if (result.error) throw new Thrown(context.dump(scope.manage(result.error)));
    return scope.manage(result.value);
  };
  const digest = context.newFunction('digest', (text) =>
    context.newString(createHash('md5').update(context.getString(text)).digest('hex')),
  );
  const record = context.newFunction('record', (text) => {
    if (debug.length < MAX_DEBUG_CALLS) debug.push(context.getString(text).slice(0, MAX_DEBUG_LENGTH));
  });
  const hostFunctions = [scope.manage(digest), scope.manage(record)];
  const prelude = take(context.evalCode(PRELUDE, 'prelude', { type: 'global' }));
  const call = take(context.callFunction(prelude, context.undefined, hostFunctions));
  const argument = input === undefined ? context.undefined : scope.manage(context.newString(input));
  take(context.evalCode(source, 'transposer', { type: 'global' }));
  return context.getString(take(context.callFunction(call, context.undefined, argument)));
}

function describe(thrown: unknown): { error: string; line?: number; overran?: boolean } {
  const { name = 'Error', message, stack } = Object(thrown);
  // With no room left even for an error object, QuickJS throws null, or something that cannot be read.
  if (thrown === null || thrown === '' || message === 'out of memory') {
    return { error: 'stopped: the script used more than 64 MiB of memory', overran: true };
  }
  const plain = typeof thrown === 'string' ? thrown : (JSON.stringify(thrown) ?? 'undefined');
  const line = /transposer:(\d+)/.exec(typeof stack === 'string' ? stack : '')?.[1];
  const error = typeof message === 'string' && typeof name === 'string' ? `${name}: ${message}` : plain;
  return { error: error.slice(0, 500), line: line ? Number(line) : undefined };
}
