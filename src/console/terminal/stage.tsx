import { EventEmitter } from 'node:events';
import { Box, type Instance, render } from 'ink';
import type { ReactNode } from 'react';
import type { Size } from './terminal.ts';

/** What Ink takes for a keyboard. It gets only the keys that we pass on, one at a time. */
class InkInput extends EventEmitter {
  readonly isTTY = true;
  private waiting: string | null = null;

  send(raw: string): void {
    this.waiting = raw;
    this.emit('readable');
    this.waiting = null;
  }

  read(): string | null {
    const raw = this.waiting;
    this.waiting = null;
    return raw;
  }

  // The real terminal's modes are not Ink's to change.
  setEncoding(): void {}
  setRawMode(): void {}
  ref(): void {}
  unref(): void {}
}

/** Runs Ink off-screen: it lays out and hands over whole frames, and never touches the terminal. */
export class Stage {
  private readonly input = new InkInput();
  private readonly output: EventEmitter & { columns: number; rows: number };
  private ink: Instance | undefined;

  constructor(show: (frame: string) => void) {
    this.output = Object.assign(new EventEmitter(), { columns: 80, rows: 24, write: show });
  }

  /**
   * Applies every pending state change before it returns. A `hidden` pass skips the costly drawing, so each key
   * of a burst meets the newest state and only the last is drawn.
   */
  render(app: ReactNode, size: Size, hidden = false): void {
    Object.assign(this.output, { columns: size.width, rows: size.height });
    const root = <Box display={hidden ? 'none' : 'flex'}>{app}</Box>;
    if (this.ink) {
      this.ink.rerender(root);
      return;
    }
    this.ink = render(root, {
      stdin: this.input as unknown as NodeJS.ReadStream,
      stdout: this.output as unknown as NodeJS.WriteStream,
      // Whole frames, unthrottled, and also where a CI variable is set.
      debug: true,
      exitOnCtrlC: false,
      patchConsole: false,
      isScreenReaderEnabled: false,
    });
  }

  /** For components that read keys through Ink, such as ink-select-input. */
  press(raw: string): void {
    this.input.send(raw);
  }

  /** Rejects if a component throws outside any guard. */
  async failure(): Promise<void> {
    await this.ink?.waitUntilExit();
  }

  close(): void {
    this.ink?.unmount();
    this.ink?.cleanup();
  }
}
