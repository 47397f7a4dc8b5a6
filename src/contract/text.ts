// biome-ignore-start lint/suspicious/noControlCharactersInRegex: finding them is the point
const SEQUENCES =
  /(?:\x1b[\]PX^_]|[\x90\x98\x9d-\x9f])[^\x07\x1b\x9c\n]*(?:\x07|\x1b\\|\x9c)|(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]/g;
const CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: finding them is the point

/** Outside text made safe for a terminal: no escape sequence, control character or bidi override. Keeps lines. */
export function plainText(text: string): string {
  return text
    .replace(SEQUENCES, '')
    .replace(/\r\n?|[\u2028\u2029]/g, '\n')
    .replace(CONTROLS, '')
    .replace(/\t/g, '  ');
}

export function plainLine(text: string): string {
  return plainText(text).replace(/\s+/g, ' ').trim();
}

/** At most `length` UTF-16 units, ending in `mark` when cut, and never half a surrogate pair. */
export function shorten(text: string, length: number, mark = '…'): string {
  if (text.length <= length) return text;
  return text.slice(0, Math.max(0, length - mark.length)).replace(/[\ud800-\udbff]$/, '') + mark;
}

/** `1 alert`, `3 alerts` */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** `ada, ben`, or `nobody` */
export function namesText(names: readonly string[]): string {
  return names.join(', ') || 'nobody';
}

/** Those that are there, one a line. */
export function lines(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n');
}

/** Those that are there, with an empty line between. */
export function paragraphs(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** Text as people and programs really save it: UTF-8 or UTF-16, with or without a BOM, or Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (bytes.length > 1) {
    if ((first === 0xff && second === 0xfe) || (first && !second)) return new TextDecoder('utf-16le').decode(bytes);
    if ((first === 0xfe && second === 0xff) || (!first && second)) return new TextDecoder('utf-16be').decode(bytes);
  }
  const text = UTF8.decode(bytes);
  // Some valid multi-byte text beside the damage means UTF-8 with a cut character, not another encoding.
  if (!text.includes('\ufffd') || /[\u0080-\ufffc]/.test(text)) return text;
  return Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join('');
}

const UTF8 = new TextDecoder();
// Node 20's own decoder reads 0x80-0x9f as controls.
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';
