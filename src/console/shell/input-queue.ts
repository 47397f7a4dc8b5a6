import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Input } from '../terminal/keyboard.ts';
import type { Shell } from './shell.ts';

const LONGEST_HOLD_MS = 2000;
const MOST_WAITING = 10_000;

interface Drawing {
  /** Brings every component up to date. When `hidden`, it draws nothing. */
  render(hidden: boolean): void;
  /** Gives a key to Ink's own components. */
  press(raw: string): void;
}

/** Applies inputs one at a time, each to the state that the one before left, however many came in one read. */
export class InputQueue {
  private waiting: Input[] = [];
  private running = false;

  constructor(
    private readonly shell: Shell,
    private readonly drawing: Drawing,
    private readonly onFault: (error: unknown) => void,
  ) {}

  push(input: Input): void {
    if (this.waiting.length < MOST_WAITING) this.waiting.push(input);
    if (this.running) return;
    this.running = true;
    // After the rest of this read has been split.
    queueMicrotask(() => this.drain().catch(this.onFault));
  }

  clear(): void {
    this.waiting = [];
  }

  private async drain(): Promise<void> {
    const { shell, drawing } = this;
    while (this.waiting.length > 0) {
      if (shell.holds.size > 0) {
        drawing.render(false);
        await Promise.race([Promise.all(shell.holds), sleep(LONGEST_HOLD_MS, undefined, { ref: false })]);
        shell.holds.clear();
        await nextTurn();
        drawing.render(false);
      }
      const input = this.waiting.shift();
      if (input && !shell.dispatch(input) && input.kind === 'key') drawing.press(input.raw);
      const more = this.waiting.length > 0;
      drawing.render(more);
      // What a key began with a promise, such as the step after a menu, is done before the next key.
      await nextTurn();
      if (this.waiting.length > 0) drawing.render(more);
    }
    this.running = false;
  }
}
