import type { Readable, Writable } from 'node:stream';
import { type Input, Keyboard } from './keyboard.ts';
import { copySequence, noticeSequence, titleSequence } from './notices.ts';
import { type Look, Screen } from './screen.ts';

/** The two ends of a terminal and its environment: the process's own, or an emulator's. */
export interface Tty {
  input: Readable & { setRawMode?(raw: boolean): unknown };
  output: Writable & { columns?: number; rows?: number };
  env: NodeJS.ProcessEnv;
}

export interface Size {
  width: number;
  height: number;
}

interface Listeners {
  input(input: Input): void;
  resize(): void;
  /** The terminal has gone, as when an SSH connection drops. */
  hangup(): void;
}

// Saved title, alternate screen, hidden cursor, no wrap at the last column, bracketed paste.
const ENTER = '\x1b[22;2t\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h';
const MOUSE_ON = '\x1b[?1000h\x1b[?1006h';
const MOUSE_OFF = '\x1b[?1006l\x1b[?1000l';
const LEAVE = `${MOUSE_OFF}\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l\x1b]2;\x07\x1b[23;2t`;

const BELL_GAP_MS = 2000;

/** Takes the terminal over, and gives it back as it was. */
export class Terminal {
  private readonly screen: Screen;
  private readonly keyboard: Keyboard;
  private entered = false;
  private frame = '';
  private title = 'tocsin';
  private mouse = false;
  private rangAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly tty: Tty,
    private look: Look,
    private readonly listeners: Listeners,
  ) {
    this.screen = new Screen(look, this.size.width, this.size.height);
    this.keyboard = new Keyboard(listeners.input);
    // These stay after leaving: a write to a terminal that has gone fails later, and must not crash the exit.
    tty.input.on('end', listeners.hangup).on('error', listeners.hangup);
    tty.output.on('error', listeners.hangup);
  }

  get size(): Size {
    return { width: this.tty.output.columns || 80, height: this.tty.output.rows || 24 };
  }

  enter(): void {
    if (this.entered) return;
    this.entered = true;
    this.tty.input.setRawMode?.(true);
    this.tty.input.setEncoding('utf8').on('data', this.read).resume();
    this.tty.output.on('resize', this.resized);
    this.write(ENTER + (this.mouse ? MOUSE_ON : '') + titleSequence(this.title));
    this.resized();
  }

  readonly leave = (): void => {
    if (!this.entered) return;
    this.write(LEAVE);
    this.entered = false;
    this.keyboard.stop();
    this.tty.output.off('resize', this.resized);
    this.tty.input.off('data', this.read).pause();
    this.tty.input.setRawMode?.(false);
  };

  /** Raw mode makes Ctrl-Z an ordinary key, so job control is ours to do. */
  suspend(): void {
    this.leave();
    process.kill(0, 'SIGTSTP');
    // Runs once we are continued, or at once where there is no shell to stop for.
    setTimeout(() => {
      process.kill(process.pid, 'SIGWINCH');
      this.enter();
    }, 50);
  }

  show(frame: string): void {
    this.frame = frame;
    if (this.entered && frame) this.write(this.screen.draw(frame));
  }

  /** Draws everything again, in a new look if given one. */
  repaint(look = this.look): void {
    this.look = look;
    this.screen.reset(look, this.size.width, this.size.height);
    this.show(this.frame);
  }

  setMouse(on: boolean): void {
    if (on !== this.mouse) this.write(on ? MOUSE_ON : MOUSE_OFF);
    this.mouse = on;
  }

  setTitle(title: string): void {
    if (title !== this.title) this.write(titleSequence(title));
    this.title = title;
  }

  /** At most once in two seconds, however many pages come. */
  ring(notice?: { title: string; body: string }): void {
    if (performance.now() - this.rangAt < BELL_GAP_MS) return;
    this.rangAt = performance.now();
    this.write(`\x07${notice ? noticeSequence(notice.title, notice.body, this.tty.env) : ''}`);
  }

  copy(text: string): void {
    this.write(copySequence(text, this.tty.env));
  }

  private write(bytes: string): void {
    if (this.entered && bytes) this.tty.output.write(bytes);
  }

  private readonly read = (chunk: string): void => this.keyboard.feed(chunk);

  private readonly resized = (): void => {
    this.screen.reset(this.look, this.size.width, this.size.height);
    this.listeners.resize();
    this.show(this.frame);
  };
}
