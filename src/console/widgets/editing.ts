import { plainLine, shorten } from '../../contract/text.ts';
import type { Input } from '../terminal/keyboard.ts';
import { cellsOf, firstCharacter, lastCharacter, sliceCells, textWidth } from '../text/cells.ts';
import { filled, type Line, muted } from '../text/line.ts';

/** A line being typed: the text on each side of the caret. */
export interface Typing {
  before: string;
  after: string;
}

export const typing = (text = ''): Typing => ({ before: text, after: '' });
export const typed = ({ before, after }: Typing): string => before + after;

/** The line after one input, with readline's keys. Undefined when the input is not for editing. */
export function edit({ before, after }: Typing, input: Input, longest = 4096): Typing | undefined {
  const insert = (text: string): Typing => ({
    before: before + shorten(text, Math.max(0, longest - before.length - after.length), ''),
    after,
  });
  if (input.kind === 'paste') return insert(plainLine(input.text));
  if (input.kind !== 'key') return undefined;
  const [left, right] = [lastCharacter(before), firstCharacter(after)];
  const shortened = before.slice(0, before.length - left.length);
  switch (input.key) {
    case 'space':
      return insert(' ');
    case 'backspace':
      return { before: shortened, after };
    case 'delete':
    case 'ctrl+d':
      return { before, after: after.slice(right.length) };
    case 'left':
    case 'ctrl+b':
      return { before: shortened, after: left + after };
    case 'right':
    case 'ctrl+f':
      return { before: before + right, after: after.slice(right.length) };
    case 'home':
    case 'ctrl+a':
      return { before: '', after: before + after };
    case 'end':
    case 'ctrl+e':
      return typing(before + after);
    case 'ctrl+u':
      return { before: '', after };
    case 'ctrl+k':
      return typing(before);
    case 'ctrl+w':
      return { before: before.slice(0, before.trimEnd().lastIndexOf(' ') + 1), after };
    default:
      return [...input.key].length === 1 ? insert(input.key) : undefined;
  }
}

/** The line with its caret, scrolled so that the caret is within `width`. */
export function typingLine({ before, after }: Typing, width: number, placeholder = ''): Line {
  if (!before && !after) {
    // The caret lies on the example, which so keeps its place as the focus comes and goes.
    const first = firstCharacter(placeholder);
    return [filled('text', first || ' '), muted(placeholder.slice(first.length))];
  }
  const caret = firstCharacter(after);
  const hidden = textWidth(before) + 3 - width;
  return [
    hidden > 0 ? [muted('…'), sliceCells(before, hidden + 1)] : before,
    filled('text', cellsOf(caret).length ? caret : ' '),
    after.slice(caret.length),
  ];
}
