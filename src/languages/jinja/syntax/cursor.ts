import { CodeError } from '../../errors.ts';
import { LIMITS } from '../budget.ts';
import type { Token } from './lexer.ts';

/** The parser's place among the tokens. */
export class Cursor {
  position = 0;
  /** Every variable read so far, in order. */
  readonly reads: string[] = [];
  #depth = 0;

  constructor(private readonly tokens: Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)] as Token;
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'text';
  }

  accept<T extends string>(...choices: T[]): T | undefined {
    const found = choices.find((choice) => this.sees(choice));
    if (found !== undefined) this.position++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(`"${text}"`);
  }

  name(what = 'a name'): string {
    return this.peek().kind === 'name' ? this.next().text : this.expected(what);
  }

  /** Items with commas between them, and perhaps after, up to and including `end`. */
  listUpTo<T>(end: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(end)) {
      items.push(item());
      if (!this.accept(',') && !this.sees(end)) this.expected(`"," or "${end}"`);
    }
    return items;
  }

  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.nesting) this.refuse(`the template nests more than ${LIMITS.nesting} deep`);
    const result = parse();
    this.#depth--;
    return result;
  }

  expected(what: string): never {
    const { kind, text } = this.peek();
    const found = kind === 'end' ? 'the end of the template' : kind === 'string' ? text : `"${text}"`;
    const hint = text === '=' ? '; compare with "=="' : text === '|' ? '; write "or" for "||"' : '';
    return this.refuse(`expected ${what}, found ${found.slice(0, 60)}${hint}`);
  }

  refuse(message: string, line = this.peek().line): never {
    throw new CodeError(message, line);
  }
}
