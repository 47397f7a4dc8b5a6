import type { z } from 'zod';
import type { Role } from './words.ts';

/** Something a client can ask of the daemon. Its route, client method and schemas all follow from this. */
export interface Operation<Input extends z.ZodType = z.ZodType, Output extends z.ZodType = z.ZodType> {
  summary: string;
  /** The lowest role that may call it. */
  role: Role;
  /** True when it changes nothing: it then answers GET too, and is open to read-only clients. */
  reads?: boolean;
  input: Input;
  output: Output;
}

export function operation<Input extends z.ZodType, Output extends z.ZodType>(
  declared: Operation<Input, Output>,
): Operation<Input, Output> {
  return declared;
}
