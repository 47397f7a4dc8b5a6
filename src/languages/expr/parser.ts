import { CodeError } from '../errors.ts';
import { compilePattern } from '../regex.ts';
import { FUNCTIONS } from './functions.ts';
import { stringOf, type Token, tokenize } from './lexer.ts';
import { PREDICATE_FUNCTIONS } from './predicates.ts';
import type { Link, Node, Shape } from './syntax.ts';

const MAX_NESTING = 100;
const NEGATABLE = ['in', 'matches', 'contains', 'startsWith', 'endsWith'];
const ORDERINGS = ['<', '>', '<=', '>='];
const LEVELS = [
  ['|'],
  ['or', '||'],
  ['and', '&&'],
  ['==', '!=', ...ORDERINGS, ...NEGATABLE],
  ['..'],
  ['+', '-'],
  ['*', '/', '%'],
  ['**', '^'],
  ['??'],
];
const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.map((text) => [text, level] as const)));
/** For each prefix operator, the loosest binary operator that its operand may hold. */
const PREFIXES = new Map(Object.entries({ not: '*', '!': '*', '-': '**', '+': '**' }));
const CONSTANTS = new Map(Object.entries({ true: true, false: false, nil: null }));

export interface Parsed {
  root: Node;
  /** Variables and functions that the expression reads and does not define. */
  names: Set<string>;
  /** Keys written out after `$`. */
  nodes: Set<string>;
}

export function parse(source: string, firstLine: number): Parsed {
  const parser = new Parser(tokenize(source, firstLine), firstLine);
  return { root: parser.whole(), names: parser.names, nodes: parser.nodes };
}

class Parser {
  readonly names = new Set<string>();
  readonly nodes = new Set<string>();
  private readonly declared: (string | undefined)[] = [];
  private readonly end: Token;
  private at = 0;
  private nesting = 0;
  private predicates = 0;

  constructor(
    private readonly tokens: Token[],
    firstLine: number,
  ) {
    this.end = { kind: 'end', text: '', line: tokens.at(-1)?.line ?? firstLine };
  }

  whole(): Node {
    const root = this.sequence();
    if (this.peek() !== this.end) this.unexpected('an operator');
    return root;
  }

  private sequence(): Node {
    const name = this.accept('let') ? this.name() : undefined;
    if (name) this.expect('=');
    const value = this.expression();
    if (name) this.expect(';');
    else if (!this.accept(';') || ['', ')', '}'].includes(this.peek().text)) return value;
    this.declared.push(name);
    const body = this.sequence();
    this.declared.pop();
    return this.node({ kind: 'let', name, value, body });
  }

  private expression(loosest = 0): Node {
    if (++this.nesting > MAX_NESTING) this.fail(`nested more than ${MAX_NESTING} deep`);
    let node = this.peek().text === 'let' ? this.sequence() : this.operators(loosest);
    if (loosest === 0 && this.accept('?')) {
      const yes = this.peek().text === ':' ? undefined : this.expression();
      this.expect(':');
      node = this.node({ kind: 'if', condition: node, yes, no: this.expression() });
    }
    this.nesting--;
    return node;
  }

  private operators(loosest: number): Node {
    let left = this.prefixed();
    let previous: { operator: string; right: Node } | undefined;
    for (;;) {
      const negated = this.peek().text === 'not' && NEGATABLE.includes(this.peek(1).text);
      const operator = this.peek(negated ? 1 : 0).text;
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < loosest) return left;
      this.at += negated ? 2 : 1;
      if (operator === '|') {
        left = this.call(this.name(), [left]);
        previous = undefined;
        continue;
      }
      if (previous?.operator === '??' && operator !== '??') this.fail(`put "??" in parentheses before "${operator}"`);
      const right = this.expression(operator === '**' || operator === '^' ? level : level + 1);
      if (operator === 'matches' && right.kind === 'literal') compilePattern(String(right.value));
      if (previous && ORDERINGS.includes(previous.operator) && ORDERINGS.includes(operator)) {
        const next = this.node({ kind: 'binary', operator, left: previous.right, right });
        left = this.node({ kind: 'binary', operator: '&&', left, right: next });
      } else left = this.node({ kind: 'binary', operator, left, right });
      if (negated) left = this.node({ kind: 'unary', operator: '!', operand: left });
      previous = { operator, right };
    }
  }

  private prefixed(): Node {
    const operator = this.peek().text;
    const loosest = PREFIXES.get(operator);
    if (!loosest) return this.chain(this.primary());
    this.at++;
    return this.node({ kind: 'unary', operator, operand: this.expression(PRECEDENCE.get(loosest)) });
  }

  private primary(): Node {
    const token = this.peek();
    const { kind, text } = token;
    if (kind === 'pointer' || text === '.') {
      const name = kind === 'pointer' ? text : '#';
      if (this.predicates === 0) this.fail(`"${text}" starts a value only in a predicate, as in filter(list, .ok)`);
      if (!['#', '#index', '#acc'].includes(name)) this.fail(`unknown "${text}" (choose from: #, #index, #acc)`);
      if (kind === 'pointer') this.at++;
      return this.node({ kind: 'pointer', name });
    }
    if (this.accept('(')) return this.closedBy(')', this.sequence());
    if (this.accept('[')) return this.node({ kind: 'list', items: this.separated(']', () => this.expression()) });
    if (this.accept('{')) return this.node({ kind: 'map', entries: this.separated('}', () => this.entry()) });
    if (this.accept('if')) return this.branches();
    if (kind === 'symbol' || kind === 'end' || PRECEDENCE.has(text)) this.unexpected('a value');
    this.at++;
    if (kind === 'string') return this.literal(stringOf(token));
    if (kind === 'number') return this.literal(Number(text.replaceAll('_', '')));
    if (CONSTANTS.has(text)) return this.literal(CONSTANTS.get(text));
    if (this.peek().text === '(') return this.call(text, []);
    if (!this.declared.includes(text) && text !== '$env') this.names.add(text);
    return this.node({ kind: 'name', name: text });
  }

  private entry(): [Node, Node] {
    const key = this.peek().kind === 'name' ? this.literal(this.name()) : this.primary();
    this.expect(':');
    return [key, this.expression()];
  }

  private branches(): Node {
    const condition = this.expression();
    const yes = this.block();
    this.expect('else');
    return this.node({ kind: 'if', condition, yes, no: this.accept('if') ? this.branches() : this.block() });
  }

  private block(): Node {
    this.expect('{');
    return this.closedBy('}', this.sequence());
  }

  private call(name: string, args: Node[]): Node {
    this.expect('(');
    this.separated(')', () =>
      args.push(args.length === 1 && PREDICATE_FUNCTIONS.has(name) ? this.predicate() : this.expression()),
    );
    const builtin = FUNCTIONS.get(name) ?? PREDICATE_FUNCTIONS.get(name);
    const [least, most] = builtin?.arity ?? [0, args.length];
    if (!builtin) this.names.add(name);
    if (args.length < least || args.length > most) {
      const wanted = least === most ? least : Number.isFinite(most) ? `${least} to ${most}` : `${least} or more`;
      this.fail(`${name}() takes ${wanted} ${most === 1 ? 'argument' : 'arguments'}, got ${args.length}`);
    }
    return this.node({ kind: 'call', name, args });
  }

  private predicate(): Node {
    this.predicates++;
    const braced = this.peek().text === '{' && this.peek(2).text !== ':';
    const body = braced ? this.block() : this.expression();
    this.predicates--;
    return body;
  }

  private chain(start: Node): Node {
    const links: Link[] = [];
    for (;;) {
      const optional = this.accept('?.');
      if (this.accept('[')) links.push(this.subscript(optional));
      else if (optional || this.accept('.')) links.push(this.field(optional));
      else break;
    }
    const [first] = links;
    if (start.kind === 'name' && start.name === '$' && first?.kind === 'member' && first.key.kind === 'literal') {
      this.nodes.add(String(first.key.value));
    }
    return first ? { kind: 'chain', start, links, line: start.line } : start;
  }

  private field(optional: boolean): Link {
    const name = this.name();
    if (!this.accept('(')) return { kind: 'member', key: this.literal(name), optional };
    return { kind: 'method', name, args: this.separated(')', () => this.expression()), optional };
  }

  private subscript(optional: boolean): Link {
    const from = this.peek().text === ':' ? undefined : this.expression();
    if (from && this.accept(']')) return { kind: 'member', key: from, optional };
    if (!this.accept(':')) this.unexpected('"]"');
    const to = this.peek().text === ']' ? undefined : this.expression();
    return this.closedBy(']', { kind: 'slice', from, to, optional });
  }

  private separated<T>(closer: string, read: () => T): T[] {
    const items: T[] = [];
    while (this.peek().text !== closer) {
      items.push(read());
      if (!this.accept(',')) break;
    }
    return this.closedBy(closer, items);
  }

  private closedBy<T>(closer: string, inside: T): T {
    this.expect(closer);
    return inside;
  }

  private name(): string {
    const { kind, text } = this.peek();
    if (kind !== 'name') this.unexpected('a name');
    this.at++;
    return text;
  }

  private literal(value: unknown): Node {
    return this.node({ kind: 'literal', value });
  }

  private node(shape: Shape): Node {
    return { ...shape, line: this.peek(-1).line };
  }

  private peek(ahead = 0): Token {
    return this.tokens[this.at + ahead] ?? this.end;
  }

  private accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.at++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  private unexpected(wanted: string): never {
    const { kind, text } = this.peek();
    const found = kind === 'end' ? 'the end' : kind === 'string' ? text.slice(0, 40) : `"${text.slice(0, 40)}"`;
    this.fail(`expected ${wanted}, found ${found}`);
  }

  private fail(message: string): never {
    throw new CodeError(message, this.peek().line);
  }
}
