import xterm from '@xterm/headless';

const KEYS = {
  enter: '\r',
  esc: '\x1b',
  tab: '\t',
  'shift+tab': '\x1b[Z',
  space: ' ',
  backspace: '\x7f',
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  home: '\x1b[H',
  end: '\x1b[F',
  pageup: '\x1b[5~',
  pagedown: '\x1b[6~',
};

/** What a terminal sends for a key's name. Anything else is sent as it is. */
export function bytesOf(key) {
  return KEYS[key] ?? (/^ctrl\+[a-z]$/.test(key) ? String.fromCharCode(key.charCodeAt(5) - 96) : key);
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function emulator(width, height) {
  return new xterm.Terminal({ cols: width, rows: height, allowProposedApi: true, convertEol: true });
}

export function rowsOf(terminal) {
  const buffer = terminal.buffer.active;
  return Array.from({ length: terminal.rows }, (_, y) =>
    (buffer.getLine(buffer.baseY + y)?.translateToString(true, 0, terminal.cols) ?? '').trimEnd(),
  );
}

/** The calls that a test makes on any terminal, given a way to read its rows and to send it bytes. */
export function driving({ rows, send }) {
  const text = () => rows().join('\n');
  const shows = (wanted) => (typeof wanted === 'string' ? text().includes(wanted) : wanted.test(text()));
  const selected = () => rows().findLast((row) => /^.[▸>] /.test(row)) ?? '';

  async function until(what, holds, patience = 20_000) {
    for (const start = performance.now(); !(await holds()); await pause(10)) {
      if (performance.now() - start > patience) throw new Error(`Waited in vain for ${what}. The screen:\n${text()}`);
    }
  }

  return {
    rows,
    text,
    until,
    /** The row under the cursor: a menu's, if one is up. */
    selected,
    sees: (wanted, patience) => until(wanted, () => shows(wanted), patience),
    lacks: (unwanted, patience) => until(`the end of ${unwanted}`, () => !shows(unwanted), patience),
    selects: (wanted) =>
      until(`the cursor on ${wanted}`, () => (wanted.test ? wanted.test(selected()) : selected().includes(wanted))),
    /** Key names such as `enter` or `ctrl+d`, or text to type; each in a read of its own. */
    async press(...keys) {
      for (const key of keys) {
        await send(bytesOf(key));
        // Esc is known to stand alone only once nothing has followed it for a moment.
        await pause(key === 'esc' ? 70 : 5);
      }
    },
    paste: (pasted) => send(`\x1b[200~${pasted}\x1b[201~`),
  };
}
