import { CodeError, Overrun } from './errors.ts';

const MAX_STEPS = 1_000_000;
const MAX_CPU_MS = 1000;
const STEPS_BETWEEN_CPU_CHECKS = 2048;
const CHARACTERS_PER_STEP = 16;
const COMPARISONS_PER_STEP = 512;
const MAX_DEPTH = 200;
export const MAX_TEXT = 1024 * 1024;

/** Milliseconds of processor time that this process has used. Unlike the wall clock, it ignores a busy machine. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * What one evaluation of CEL, Liquid or expr may do. Steps are counted, so that the same input ends the same way on
 * any machine; processor time is only the backstop for steps that turn out dear.
 */
export class Work {
  private steps = 0;
  private nextCheck = STEPS_BETWEEN_CPU_CHECKS;
  private cpuAtStart: number | undefined;
  /** Stays set, because a language may swallow the error that reported it. */
  overrun: CodeError | undefined;

  spend(steps: number): void {
    if (steps > 0) this.steps += steps;
    if (this.steps < this.nextCheck) return;
    if (this.steps > MAX_STEPS) this.stop('takes more than 1,000,000 steps; use fewer loops or less data');
    if (this.overrun) throw this.overrun;
    const cpu = cpuTime();
    this.cpuAtStart ??= cpu;
    if (cpu - this.cpuAtStart > MAX_CPU_MS) this.stop('takes more than 1 s; use fewer loops or less data');
    this.nextCheck = Math.min(this.steps + STEPS_BETWEEN_CPU_CHECKS, MAX_STEPS);
  }

  read(characters: number): void {
    this.spend(1 + characters / CHARACTERS_PER_STEP);
  }

  /** Call before looking for one text in another, which at worst compares all of `part` at every position. */
  search(text: unknown, part: unknown): void {
    if (typeof text !== 'string' || typeof part !== 'string') return;
    this.spend(((text.length - part.length) * part.length) / COMPARISONS_PER_STEP);
  }

  /** Call before building text of this length. */
  write(characters: number): void {
    if (characters > MAX_TEXT) this.stop('makes text longer than 1,048,576 characters');
    this.read(characters);
  }

  /** Pays for reading all of a value. A part that it holds twice is paid for twice, as printing it would. */
  weigh(value: unknown, parts: (value: object) => Iterable<unknown> = plainParts, depth = 0): void {
    this.read(typeof value === 'string' || value instanceof Uint8Array ? value.length : 0);
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) this.stop(`reads a value nested more than ${MAX_DEPTH} deep`);
    for (const part of parts(value)) this.weigh(part, parts, depth + 1);
  }

  private stop(reason: string): never {
    this.overrun ??= new Overrun(`stopped: it ${reason}`);
    this.nextCheck = 0;
    throw this.overrun;
  }
}

/** A JSON object, as opposed to a list or an instance of some class. */
export function isPlainMap(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function plainParts(value: object): Iterable<unknown> {
  if (Array.isArray(value)) return value;
  return isPlainMap(value) ? [...Object.keys(value), ...Object.values(value)] : [];
}

export function checkLength(source: string, most: number): void {
  if (source.length <= most) return;
  const [length, limit] = [source.length, most].map((count) => count.toLocaleString('en-US'));
  throw new CodeError(`too long: ${length} characters, and the limit is ${limit}`);
}

/** Whatever users' code made a library throw, as the one kind of error that callers handle. */
export function asCodeError(error: unknown, line?: number): CodeError {
  if (error instanceof CodeError) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (message.includes('Maximum call stack')) return new CodeError('nested too deeply', line);
  return new CodeError(message.length > 500 ? `${message.slice(0, 500)}…` : message, line);
}
