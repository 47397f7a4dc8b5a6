/** A mistake in a user's template, expression or script, or a budget that it overran. */
export class CodeError extends Error {
  constructor(
    message: string,
    /** Counted from 1, within the user's text. */
    readonly line?: number,
  ) {
    super(line === undefined ? message : `${message} (line ${line})`);
  }
}

/** The code was stopped at a limit. */
export class Overrun extends CodeError {}
