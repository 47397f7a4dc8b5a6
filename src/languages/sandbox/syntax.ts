import { Script } from 'node:vm';
import { CodeError } from '../errors.ts';

/** Finds the mistakes that show without running a transposer. It is parsed here, and only ever run in QuickJS. */
export function checkTransposer(source: string): string {
  try {
    new Script(source, { filename: 'transposer' });
  } catch (error) {
    const { message, stack = '' } = error as Error;
    const line = /^transposer:(\d+)/.exec(stack)?.[1];
    throw new CodeError(`syntax error: ${message}`, line ? Number(line) : undefined);
  }
  if (!/\btranspose\b/.test(source)) throw new CodeError('the script must define a function named transpose');
  return source;
}
