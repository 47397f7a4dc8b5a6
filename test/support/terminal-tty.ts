import { PassThrough, Writable } from 'node:stream';
import { driving, emulator, rowsOf } from './terminal-screen.ts';
import { runsOf, svgOf } from './terminal-svg.ts';

/** An emulated terminal: the `tty` to give a program, and the `screen` to drive and read it by. */
export function emulatedTty({ width = 100, height = 30, env = {} } = {}) {
  const terminal = emulator(width, height);
  const heard = { bytes: '', bells: 0, title: '', clipboard: undefined, raw: false };
  terminal.onBell(() => heard.bells++);
  terminal.onTitleChange((title) => Object.assign(heard, { title }));
  terminal.parser.registerOscHandler(52, (data) => {
    heard.clipboard = Buffer.from(data.split(';')[1], 'base64').toString();
    return true;
  });

  const input = Object.assign(new PassThrough(), { setRawMode: (raw) => Object.assign(heard, { raw }) });
  const write = (bytes, _encoding, done) => {
    heard.bytes += bytes;
    terminal.write(bytes);
    done();
  };
  const output = Object.assign(new Writable({ write, decodeStrings: false }), { columns: width, rows: height });

  const screen = {
    ...driving({ rows: () => rowsOf(terminal), send: (bytes) => void input.write(bytes) }),
    terminal,
    /** Every byte written, and what the terminal made of those that do not draw. */
    heard,
    svg: () => svgOf(terminal),
    /** How the first `text` on the screen is drawn: `{ ink, paper, bold, dim }`. */
    lookOf: (text) =>
      runsOf(terminal)
        .flat()
        .find((run) => run.text.includes(text)),
    drained: () => new Promise((resolve) => terminal.write('', resolve)),
    resize(columns, rows) {
      terminal.resize(columns, rows);
      Object.assign(output, { columns, rows }).emit('resize');
    },
  };
  return { screen, tty: { input, output, env: { TERM: 'xterm-256color', COLORTERM: 'truecolor', ...env } } };
}
