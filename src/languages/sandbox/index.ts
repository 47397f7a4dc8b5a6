import { CodeError } from '../errors.ts';
import { asCodeError, checkLength } from '../work.ts';
import type { Reply, Request } from './protocol.ts';
import { Thread } from './thread.ts';

const MIB = 1024 * 1024;
const MAX_SOURCE = 262_144;
const MAX_INPUT = 8 * MIB;
const MAX_WAITING = { calls: 10_000, size: 128 * MIB };
const MAX_WAITING_PER_SCRIPT = { calls: 1000, size: 32 * MIB };
const MAX_WAITING_PER_SUSPECT = 20;
const GOOD_RUNS_TO_CLEAR = 100;
const MAX_SUSPECTS = 100;

/** The script failed. `debug` is what it had logged by then. */
export class ScriptError extends CodeError {
  constructor(
    message: string,
    line: number | undefined,
    readonly debug: string[],
  ) {
    super(message, line);
  }
}

/** The script was not run, and the same call may succeed later. */
export class SandboxBusy extends CodeError {}

interface Call extends Request {
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/**
 * Runs users' `transpose(input)` scripts off the main thread. Scripts take turns, each one's calls in order. A script
 * that overruns a limit becomes a suspect and moves to a second thread, so it delays the others only once.
 */
export class Sandbox {
  private readonly lanes = [false, true].map((forSuspects) => ({ forSuspects, thread: new Thread(), busy: false }));
  /** Calls by script, in the order of the scripts' turns. */
  private readonly waiting = new Map<string, { calls: Call[]; size: number }>();
  /** For each suspect, the good runs that it still owes. */
  private readonly suspects = new Map<string, number>();
  private readonly total = { calls: 0, size: 0 };
  private closed = false;

  /** `value` is plain JSON, and null if the script returns nothing. */
  async run(source: string, input: unknown): Promise<{ value: unknown; debug: string[] }> {
    let json: string;
    try {
      json = JSON.stringify(input) ?? 'null';
    } catch (error) {
      throw asCodeError(error);
    }
    if (json.length > MAX_INPUT) throw new CodeError('the input is larger than 8 MiB');
    return this.call({ source, input: json });
  }

  /** Rejects unless the script loads and defines `transpose`. */
  async check(source: string): Promise<void> {
    await this.call({ source });
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const source of [...this.waiting.keys()]) this.shed(source, 0);
    await Promise.all(this.lanes.map(({ thread }) => thread.stop()));
  }

  private async call(request: Request): Promise<{ value: unknown; debug: string[] }> {
    checkLength(request.source, MAX_SOURCE);
    const reply = await new Promise<Reply>((resolve, reject) => this.enqueue({ ...request, resolve, reject }));
    if ('error' in reply) throw new ScriptError(reply.error, reply.line, reply.debug);
    return { value: JSON.parse(reply.json), debug: reply.debug };
  }

  private enqueue(call: Call): void {
    const queue = this.waiting.get(call.source) ?? { calls: [], size: 0 };
    const most = this.suspects.has(call.source) ? MAX_WAITING_PER_SUSPECT : MAX_WAITING_PER_SCRIPT.calls;
    const scriptFull = queue.calls.length >= most || queue.size >= MAX_WAITING_PER_SCRIPT.size;
    const allFull = this.total.calls >= MAX_WAITING.calls || this.total.size >= MAX_WAITING.size;
    if (this.closed || scriptFull || allFull) throw this.busy();
    queue.calls.push(call);
    this.count(queue, call, 1);
    this.waiting.set(call.source, queue);
    this.wake();
  }

  private count(queue: { size: number }, call: Call, sign: 1 | -1): void {
    const size = sign * (call.input?.length ?? 0);
    queue.size += size;
    this.total.size += size;
    this.total.calls += sign;
  }

  private wake(): void {
    for (const lane of this.lanes) {
      const call = lane.busy ? undefined : this.next(lane.forSuspects);
      if (!call) continue;
      lane.busy = true;
      void this.serve(lane.thread, call).then(() => {
        lane.busy = false;
        this.wake();
      });
    }
  }

  private next(forSuspects: boolean): Call | undefined {
    for (const [source, queue] of this.waiting) {
      const call = this.suspects.has(source) === forSuspects ? queue.calls.shift() : undefined;
      if (!call) continue;
      this.count(queue, call, -1);
      this.waiting.delete(source);
      if (queue.calls.length > 0) this.waiting.set(source, queue);
      return call;
    }
    return undefined;
  }

  private async serve(thread: Thread, { source, input, resolve, reject }: Call): Promise<void> {
    try {
      const reply = await thread.ask({ source, input });
      this.judge(source, 'error' in reply && reply.overran === true);
      resolve(reply);
    } catch (error) {
      reject(this.closed ? this.busy() : asCodeError(error));
    }
  }

  private judge(source: string, overran: boolean): void {
    const owed = overran ? GOOD_RUNS_TO_CLEAR : (this.suspects.get(source) ?? 0) - 1;
    this.suspects.delete(source);
    if (owed > 0) this.suspects.set(source, owed);
    if (overran) this.shed(source, MAX_WAITING_PER_SUSPECT);
    const [oldest = ''] = this.suspects.keys();
    if (this.suspects.size > MAX_SUSPECTS) this.suspects.delete(oldest);
  }

  private shed(source: string, keep: number): void {
    const queue = this.waiting.get(source);
    if (!queue) return;
    for (const call of queue.calls.splice(keep)) {
      this.count(queue, call, -1);
      call.reject(this.busy());
    }
    if (keep === 0) this.waiting.delete(source);
  }

  private busy(): SandboxBusy {
    return new SandboxBusy(this.closed ? 'the sandbox is closed' : 'too many calls are waiting for this script');
  }
}
