import { CodeError } from '../errors.ts';

export interface Token {
  kind: 'number' | 'string' | 'name' | 'pointer' | 'symbol' | 'end';
  /** As written, so a string keeps its quotes and never equals a symbol or keyword. */
  text: string;
  line: number;
}

export const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`]|``)*`/;

const PATTERNS = Object.entries({
  blank: /\s+|\/\/.*|\/\*[\s\S]*?\*\//,
  number: /0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?/,
  string: STRING,
  name: /[\p{L}_$][\p{L}\p{N}_$]*/u,
  pointer: /#[a-z]*/,
  symbol: /\?\.(?!\d)|\?\?|\.\.|\*\*|[=!<>]=|&&|\|\||[-+*/%^!<>=?:;,.|()[\]{}]/,
}).map(([kind, pattern]) => [kind as Token['kind'] | 'blank', new RegExp(pattern.source, 'yu')] as const);

export function tokenize(source: string, firstLine: number): Token[] {
  const tokens: Token[] = [];
  let line = firstLine;
  for (let at = 0; at < source.length; ) {
    const [kind, text] = scan(source, at, line);
    if (kind !== 'blank') tokens.push({ kind, text, line });
    line += text.split('\n').length - 1;
    at += text.length;
  }
  return tokens;
}

function scan(source: string, at: number, line: number): [Token['kind'] | 'blank', string] {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    if (text) return [kind, text];
  }
  const found = source.charAt(at);
  throw new CodeError('"\'`'.includes(found) ? 'a string is not closed' : `unexpected ${JSON.stringify(found)}`, line);
}

const ESCAPES = new Map(Object.entries({ a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }));
const ESCAPE = /\\(?:([0-3][0-7]{2})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|(.))/g;

export function stringOf({ text, line }: Token): string {
  const inside = text.slice(1, -1);
  if (text.startsWith('`')) return inside.replaceAll('``', '`');
  return inside.replace(ESCAPE, (whole, octal?: string, hex?: string, letter = '') => {
    if (octal) return String.fromCodePoint(Number.parseInt(octal, 8));
    if (hex) return String.fromCodePoint(Number.parseInt(hex.slice(1), 16));
    const character = '\\\'"`?'.includes(letter) ? letter : ESCAPES.get(letter);
    if (character) return character;
    throw new CodeError(`unknown escape ${whole}; double the backslash, or put the string in backticks`, line);
  });
}
