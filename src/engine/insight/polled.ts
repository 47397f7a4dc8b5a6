import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';

/** Long work calls it between its steps, with how far it is from 0 to 1. It throws to end the work. */
export type Pause = (done: number) => Promise<void>;

export const letOthersRun: Pause = () => nextTurn();

const ANSWER_WITHIN = SECOND / 4;
const GIVEN_UP_AFTER = 3 * SECOND;
const MOST_AT_ONCE = 32;

interface Task<Result> {
  done: number;
  askedAt: number;
  result: Promise<Result>;
}

/** Long reads that go on only while someone asks after them, so that a caller who has gone costs nothing. */
export class Polled<Result> {
  private readonly tasks = new Map<string, Task<Result>>();

  /** Starts `work` unless it is under way, and waits a moment for its result. */
  async poll(key: string, work: (pause: Pause) => Promise<Result>): Promise<{ done: number; result?: Result }> {
    const task = this.tasks.get(key) ?? this.start(key, work);
    task.askedAt = Number.POSITIVE_INFINITY;
    const result = await Promise.race([task.result, sleep(ANSWER_WITHIN, undefined, { ref: false })]).catch((error) => {
      this.tasks.delete(key);
      throw error;
    });
    task.askedAt = performance.now();
    if (result === undefined) return { done: task.done };
    this.tasks.delete(key);
    return { done: 1, result };
  }

  private start(key: string, work: (pause: Pause) => Promise<Result>): Task<Result> {
    const { tasks } = this;
    const abandoned = ({ askedAt }: Task<Result>): boolean => performance.now() - askedAt > GIVEN_UP_AFTER;
    for (const [old, task] of tasks) if (abandoned(task)) tasks.delete(old);
    if (tasks.size >= MOST_AT_ONCE)
      throw new Refusal('unavailable', `${MOST_AT_ONCE} reports are being made already; try again shortly.`);
    const pause: Pause = async (done) => {
      await nextTurn();
      task.done = done;
      if (!abandoned(task)) return;
      if (tasks.get(key) === task) tasks.delete(key);
      throw new Refusal('failed', 'Nobody waits for this report.');
    };
    const task: Task<Result> = { done: 0, askedAt: performance.now(), result: work(pause) };
    tasks.set(key, task);
    return task;
  }
}
