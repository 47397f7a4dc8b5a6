import { plainLine, shorten } from '../../contract/text.ts';

// Sequences that reach past the screen: the window's title, the desktop and the clipboard.

const osc = (body: string): string => `\x1b]${body}\x07`;
const field = (text: string): string => shorten(plainLine(text), 200).replaceAll(';', ',');

// SSH carries TERM but not TMUX.
const inTmux = (env: NodeJS.ProcessEnv): boolean => Boolean(env.TMUX) || /^tmux/.test(env.TERM ?? '');
const throughTmux = (sequence: string): string => `\x1bPtmux;${sequence.replaceAll('\x1b', '\x1b\x1b')}\x1b\\`;

export function titleSequence(title: string): string {
  // tmux shows a pane's title in its status line, where `#[` starts a style.
  return osc(`2;${field(title).replace(/#+(?=[[({])/g, '')}`);
}

export function noticeSequence(title: string, body: string, env: NodeJS.ProcessEnv): string {
  const iTerm = env.TERM_PROGRAM === 'iTerm.app' || env.LC_TERMINAL === 'iTerm2';
  const short = iTerm || /kitty/.test(env.TERM ?? '');
  const sequence = osc(short ? `9;${field(`${title}: ${body}`)}` : `777;notify;${field(title)};${field(body)}`);
  return inTmux(env) ? throughTmux(sequence) : sequence;
}

/** Terminals drop a longer clipboard sequence without a word. */
export const LARGEST_COPY = 56_000;

export function copySequence(text: string, env: NodeJS.ProcessEnv): string {
  const sequence = osc(`52;c;${Buffer.from(text).toString('base64')}`);
  // tmux honours the first with `set-clipboard on` and the second with `allow-passthrough on`.
  return inTmux(env) ? sequence + throughTmux(sequence) : sequence;
}
