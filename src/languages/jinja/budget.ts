import { CodeError, Overrun } from '../errors.ts';

export const LIMITS = {
  template: 50_000,
  output: 50_000,
  steps: 2_000_000,
  text: 4_000_000,
  range: 100_000,
  nesting: 64,
  chain: 500,
  calls: 64,
  dataDepth: 200,
  digits: 1000,
  regexMs: 1000,
};

/** All that one render changes. */
export interface Run {
  steps: number;
  line: number | undefined;
  calls: number;
  regexMs: number;
  /** Private copies of the lists and dicts that the template changed, by original. */
  copies: Map<object, unknown> | undefined;
  now: number | undefined;
  escape: ((printed: string) => string) | undefined;
}

function fresh(steps: number, now?: number, escapeText?: Run['escape']): Run {
  return { steps, line: undefined, calls: 0, regexMs: 0, copies: undefined, now, escape: escapeText };
}

/** The render in progress. Rendering is synchronous, so there is one, and no value needs to carry it. */
export let run: Run = fresh(Infinity);

export function withRun<T>(options: Partial<Pick<Run, 'now' | 'escape'>>, work: () => T): T {
  const outer = run;
  run = fresh(LIMITS.steps, options.now, options.escape);
  try {
    return work();
  } catch (error) {
    if (error instanceof CodeError) throw error;
    // Each depth limit alone fits the stack; macros, statements and expressions all near theirs may not.
    if (error instanceof RangeError && error.message.includes('call stack')) overrun('the template nests too deeply');
    throw new CodeError(`internal error: ${error}`, run.line);
  } finally {
    run = outer;
  }
}

export function fail(message: string): never {
  throw new CodeError(message.length > 400 ? `${message.slice(0, 400)}...` : message, run.line);
}

export function overrun(message: string): never {
  throw new Overrun(message, run.line);
}

/** What `work` gives, or `fallback` when it fails on its input. An overrun budget is never forgiven. */
export function attempt<T, F>(work: () => T, fallback: F): T | F {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof CodeError) || error instanceof Overrun) throw error;
    spend(100);
    return fallback;
  }
}

export function spend(steps: number): void {
  run.steps -= steps;
  if (run.steps < 0) overrun(`the template takes more than ${LIMITS.steps} steps; loop over less data`);
}

/** Pays for reading or building this many characters. Call it before building text that may be large. */
export function spendText(length: number): void {
  spend(Math.max(0, length) / 8);
}

export function checkText(length: number): void {
  if (length > LIMITS.text && run.steps !== Infinity) overrun(`a text may hold at most ${LIMITS.text} characters`);
}

export function repeat(text: string, times: number): string {
  if (times <= 0 || text === '') return '';
  checkText(text.length * times);
  spendText(text.length * times);
  return text.repeat(times);
}

export function joined(parts: readonly string[], separator = ''): string {
  let length = separator.length * (parts.length - 1);
  for (const part of parts) length += part.length;
  checkText(length);
  spendText(length + parts.length);
  return parts.join(separator);
}

/** One level further into a list or dict. This also ends the walk of a value that holds itself. */
export function deeper(depth: number): number {
  spend(1);
  if (depth >= LIMITS.dataDepth) overrun(`the data nests more than ${LIMITS.dataDepth} deep`);
  return depth + 1;
}
