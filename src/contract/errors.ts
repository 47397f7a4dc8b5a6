/** Each way a request can be refused, with its HTTP status and the exit code of a command that meets it. */
export const refusals = {
  invalid: { status: 400, exit: 2 },
  unauthorized: { status: 401, exit: 1 },
  forbidden: { status: 403, exit: 1 },
  not_found: { status: 404, exit: 1 },
  conflict: { status: 409, exit: 1 },
  too_large: { status: 413, exit: 2 },
  throttled: { status: 429, exit: 1 },
  failed: { status: 500, exit: 1 },
  unavailable: { status: 503, exit: 1 },
  unreachable: { status: 503, exit: 3 },
} as const;

export type RefusalCode = keyof typeof refusals;

export type Path = (string | number)[];

/** One thing wrong with a document, and where. */
export interface Problem {
  path: Path;
  message: string;
}

/** An error meant for a person: its message names the cause and the fix. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly problems: Problem[] = [],
  ) {
    super(message);
  }
}

/** How the API and `--json` write a refusal. */
export function errorBody({ code, message, problems }: Refusal): object {
  return { error: { code, message, ...(problems.length > 0 && { problems }) } };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `chains[0].steps[2].wait` */
export function formatPath(path: Path): string {
  return path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index ? `.${part}` : part)).join('');
}

export function formatProblem({ path, message }: Problem): string {
  return path.length ? `${formatPath(path)}: ${message}` : message;
}

/** A refusal that only asks for patience. */
export class Throttled extends Refusal {
  constructor(
    message: string,
    /** Milliseconds until the same request may succeed. */
    readonly wait: number,
    code: RefusalCode = 'throttled',
  ) {
    super(code, message);
  }
}
