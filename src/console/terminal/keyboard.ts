/** A key such as `a`, `enter` or `ctrl+d`, pasted text, or a click on a cell counted from 0. */
export type Input =
  { kind: 'key'; key: string; raw: string } | { kind: 'paste'; text: string } | { kind: 'click'; x: number; y: number };

const CONTROLS: Record<string, string> = {
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  ' ': 'space',
  '\x7f': 'backspace',
  '\b': 'backspace',
  '\0': 'ctrl+space',
};

const SEQUENCES: Record<string, string> = {
  A: 'up',
  B: 'down',
  C: 'right',
  D: 'left',
  H: 'home',
  F: 'end',
  Z: 'shift+tab',
  '1~': 'home',
  '7~': 'home',
  '4~': 'end',
  '8~': 'end',
  '3~': 'delete',
  '5~': 'pageup',
  '6~': 'pagedown',
};

export const NAMED_KEYS = [...new Set(['esc', ...Object.values(CONTROLS), ...Object.values(SEQUENCES)])];

const ESC = '\x1b';
const PASTE_END = '\x1b[201~';
const LONGEST_PASTE = 100_000;
const ESC_WAIT_MS = 40;
/** How long the rest of a sequence, or of a paste, may lag on a slow link. */
const LAG_MS = 1000;

// Each follows an Esc. `[[A` is F1 on the Linux console.
const WHOLE = /^(?:\[\[[A-E]|\[([0-?]*)[ -/]*([@-Z\\-~])|O([A-Z]))/;
const UNFINISHED = /^(?:\[\[?|\[[0-?]{0,32}[ -/]?|O)$/;

/** Splits what a terminal sends into single inputs, however the reads cut it. */
export class Keyboard {
  private pending = '';
  private pasted: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private escapedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly emit: (input: Input) => void) {}

  feed(chunk: string): void {
    this.stop();
    // The tail of an arrow key whose Esc came too early must not run as the keys `[` and `A`.
    const late = performance.now() - this.escapedAt < LAG_MS && /^(\[[\d;<]*[A-DHFMm~]|O[A-D])/.test(chunk);
    this.escapedAt = Number.NEGATIVE_INFINITY;
    this.pending += late ? ESC + chunk : chunk;
    while (this.pending && (this.pasted === undefined ? this.takeKey() : this.takePaste()));
    if (!this.pending && this.pasted === undefined) return;
    const loneEsc = this.pending === ESC && this.pasted === undefined;
    this.timer = setTimeout(() => this.giveUp(loneEsc), loneEsc ? ESC_WAIT_MS : LAG_MS * 3);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private giveUp(loneEsc: boolean): void {
    const text = this.pasted;
    [this.pending, this.pasted] = ['', undefined];
    if (text !== undefined) this.emit({ kind: 'paste', text });
    if (!loneEsc) return;
    this.escapedAt = performance.now();
    this.emit({ kind: 'key', key: 'esc', raw: ESC });
  }

  private take(length: number): string {
    const taken = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    return taken;
  }

  private takePaste(): boolean {
    const end = this.pending.indexOf(PASTE_END);
    const length = end < 0 ? Math.max(0, this.pending.length - PASTE_END.length) : end;
    const text = (this.pasted + this.take(length)).slice(0, LONGEST_PASTE);
    this.pasted = end < 0 ? text : undefined;
    if (end < 0) return false;
    this.take(PASTE_END.length);
    this.emit({ kind: 'paste', text });
    return true;
  }

  private takeKey(): boolean {
    if (!this.pending.startsWith(ESC)) {
      const code = this.pending.codePointAt(0) ?? 0;
      const raw = this.take(code > 0xffff || this.pending.startsWith('\r\n') ? 2 : 1);
      const key = CONTROLS[raw.charAt(0)] ?? (code < 32 ? `ctrl+${String.fromCharCode(code + 96)}` : raw);
      this.emit({ kind: 'key', key, raw: key === 'enter' ? '\r' : raw });
      return true;
    }
    const rest = this.pending.slice(1, 64);
    const [whole, parameters = '', final, letter] = WHOLE.exec(rest) ?? [];
    if (whole === undefined) {
      if (!rest || UNFINISHED.test(rest)) return false;
      // As in vim: Esc and a key in one read are two keys, not an Alt chord.
      this.emit({ kind: 'key', key: 'esc', raw: this.take(1) });
      return true;
    }
    const raw = this.take(whole.length + 1);
    if (whole === '[200~') this.pasted = '';
    else if (parameters.startsWith('<')) this.mouse(parameters, final === 'M');
    else {
      const key = SEQUENCES[final === '~' ? `${parameters.split(';')[0]}~` : (final ?? letter ?? '')];
      if (key) this.emit({ kind: 'key', key, raw });
    }
    return true;
  }

  private mouse(parameters: string, pressed: boolean): void {
    const [button, x = 1, y = 1] = parameters.slice(1).split(';').map(Number);
    if (button === 64) this.emit({ kind: 'key', key: 'up', raw: '\x1b[A' });
    if (button === 65) this.emit({ kind: 'key', key: 'down', raw: '\x1b[B' });
    if (button === 0 && pressed) this.emit({ kind: 'click', x: x - 1, y: y - 1 });
  }
}
