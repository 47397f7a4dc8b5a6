import { CodeError } from '../../errors.ts';
import { SPACE, strip } from '../python/strings.ts';

export interface Token {
  /** `open` is `{{` or `{%`, `close` their ends. */
  kind: 'text' | 'open' | 'close' | 'name' | 'string' | 'int' | 'float' | 'symbol' | 'end';
  text: string;
  line: number;
}

const OPEN = /\{([{%#])([-+]?)/g;
const RAW = /\s*raw\s*(-?)%\}/y;
const END_RAW = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g;
const BLANK = new RegExp(`[${SPACE}]*`, 'y');
const CLOSE = { '{': /(-?)\}\}/y, '%': /([-+]?)%\}/y };
const PATTERNS: [Token['kind'], RegExp][] = [
  ['float', /(?<!\.)\d+(?:_\d+)*(?:(?:\.\d+(?:_\d+)*)?e[+-]?\d+(?:_\d+)*|\.\d+(?:_\d+)*)/iy],
  ['int', /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy],
  ['name', /[\p{XID_Start}_]\p{XID_Continue}*/uy],
  ['string', /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy],
  ['symbol', /\/\/|\*\*|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y],
];
const HINTS: Record<string, string> = {
  '"': 'the string is not closed',
  "'": 'the string is not closed',
  '&': 'unexpected "&"; write "and"',
  '!': 'unexpected "!"; write "not"',
  $: 'unexpected "$"; a Jinja variable is a bare name',
};

export function tokenize(template: string): Token[] {
  const source = template.replace(/\r\n?/g, '\n').replace(/\n$/, '');
  const tokens: Token[] = [];
  let [at, line] = [0, 1];

  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(source);
  };
  const moveTo = (end: number): void => {
    for (; at < end; at++) if (source[at] === '\n') line++;
  };
  const skipBlank = (): void => moveTo(at + (match(BLANK)?.[0].length ?? 0));
  const pass = (end: number, control: string | undefined): void => {
    moveTo(end);
    if (control === '-') skipBlank();
  };
  const textUpTo = (end: number, control?: string): void => {
    const text = control === '-' ? strip(source.slice(at, end), 'end') : source.slice(at, end);
    if (text !== '') tokens.push({ kind: 'text', text, line });
    moveTo(end);
  };
  const refuse = (message: string, where = line): never => {
    throw new CodeError(message, where);
  };

  const readTag = (kind: '{' | '%'): void => {
    const opened = line;
    tokens.push({ kind: 'open', text: `{${kind}`, line });
    for (let braces = 0; ; ) {
      skipBlank();
      const close = braces <= 0 && match(CLOSE[kind]);
      if (close) {
        tokens.push({ kind: 'close', text: close[0].slice(-2), line });
        pass(at + close[0].length, close[1]);
        return;
      }
      const next = source[at] ?? refuse(`"{${kind}" is not closed by "${kind === '{' ? '}' : '%'}}"`, opened);
      const [type, pattern] = PATTERNS.find(([, it]) => match(it)) ?? refuse(HINTS[next] ?? `unexpected "${next}"`);
      const text = source.slice(at, pattern.lastIndex);
      braces += text === '{' ? 1 : text === '}' ? -1 : 0;
      tokens.push({ kind: type, text, line });
      moveTo(pattern.lastIndex);
    }
  };

  for (let open = match(OPEN); open; open = match(OPEN)) {
    textUpTo(open.index, open[2]);
    moveTo(at + open[0].length);
    const raw = open[1] === '%' && match(RAW);
    if (raw) {
      pass(at + raw[0].length, raw[1]);
      const end = match(END_RAW) ?? refuse('"raw" is not closed by "endraw"');
      textUpTo(end.index, end[1]);
      pass(at + end[0].length, end[2]);
    } else if (open[1] === '#') {
      const end = match(/([-+]?)#\}/g) ?? refuse('the comment is not closed by "#}"');
      pass(end.index + end[0].length, end[1]);
    } else readTag(open[1] as '{' | '%');
  }
  textUpTo(source.length);
  return [...tokens, { kind: 'end', text: '', line }];
}

const ESCAPES: Record<string, string> = {
  '\n': '',
  '\\': '\\',
  "'": "'",
  '"': '"',
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

/** Python's escapes. One that it does not know, such as `\d`, keeps its backslash. */
export function unquote({ text, line }: Token): string {
  return text.slice(1, -1).replace(/\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, (all, body) => {
    if (!/^[0-7xuU]/.test(body)) return ESCAPES[body] ?? all;
    const code = /^\d/.test(body) ? Number.parseInt(body, 8) : Number.parseInt(body.slice(1), 16);
    if (!(code <= 0x10ffff)) throw new CodeError(`bad escape "${all}" in a string; write "\\\\" for a backslash`, line);
    return String.fromCodePoint(code);
  });
}
