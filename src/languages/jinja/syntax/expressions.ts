import { readInt } from '../python/numbers.ts';
import { own } from '../python/signature.ts';
import { float, type Value } from '../python/values.ts';
import type { Cursor } from './cursor.ts';
import { unquote } from './lexer.ts';
import type { Application, Arguments, Arithmetic, Comparison, Expression } from './tree.ts';

type Parser = (cursor: Cursor) => Expression;

export const CONSTANTS = { true: true, True: true, false: false, False: false, none: null, None: null };
const constant = (value: Value): Expression => ({ kind: 'constant', value });

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => {
    let chosen = parseOr(cursor);
    while (cursor.accept('if')) {
      const condition = parseOr(cursor);
      const otherwise = cursor.accept('else') ? parseExpression(cursor) : undefined;
      chosen = { kind: 'conditional', condition, chosen, otherwise };
    }
    return chosen;
  });
}

/** One expression, or a tuple of several without brackets. */
export function parseTuple(cursor: Cursor, item: Parser = parseExpression): Expression {
  const first = item(cursor);
  if (!cursor.sees(',')) return first;
  const items = [first];
  while (cursor.accept(',') && cursor.peek().kind !== 'close' && !cursor.sees(')')) items.push(item(cursor));
  return { kind: 'tuple', items };
}

function logical(kind: 'and' | 'or', operand: Parser): Parser {
  return (cursor) => {
    let left = operand(cursor);
    while (cursor.accept(kind)) left = { kind, left, right: operand(cursor) };
    return left;
  };
}

function arithmetic(operators: Arithmetic[], operand: Parser): Parser {
  return (cursor) => {
    let left = operand(cursor);
    for (let operator = cursor.accept(...operators); operator; operator = cursor.accept(...operators)) {
      left = { kind: 'arithmetic', operator, left, right: operand(cursor) };
    }
    return left;
  };
}

// Jinja's order, which is not Python's: `**` groups from the left, and `~` binds tighter than `+`.
export const parseOr = logical('or', logical('and', parseNot));
const parseSum = arithmetic(['+', '-'], parseConcat);
const parseProduct = arithmetic(['*', '/', '//', '%'], arithmetic(['**'], parseFiltered));

function parseNot(cursor: Cursor): Expression {
  if (cursor.accept('not')) return { kind: 'not', subject: cursor.nested(() => parseNot(cursor)) };
  const first = parseSum(cursor);
  const rest: [Comparison, Expression][] = [];
  for (;;) {
    const negated = cursor.sees('in', 1) && cursor.accept('not');
    const operator = cursor.accept('==', '!=', '<', '<=', '>', '>=', 'in');
    if (!operator) return rest.length === 0 ? first : { kind: 'compare', first, rest };
    rest.push([negated ? 'not in' : operator, parseSum(cursor)]);
  }
}

function parseConcat(cursor: Cursor): Expression {
  const first = parseProduct(cursor);
  const items = [first];
  while (cursor.accept('~')) items.push(parseProduct(cursor));
  return items.length === 1 ? first : { kind: 'concat', items };
}

function parseFiltered(cursor: Cursor): Expression {
  let subject = parseUnary(cursor);
  for (;;) {
    if (cursor.accept('|')) subject = { kind: 'filter', subject, ...parseFilter(cursor) };
    else if (cursor.accept('is')) subject = parseTest(cursor, subject);
    else if (cursor.sees('(')) subject = { kind: 'call', callee: subject, args: parseArguments(cursor) };
    else return subject;
  }
}

export function parseFilter(cursor: Cursor): Application {
  const { line } = cursor.peek();
  const name = cursor.name('the name of a filter');
  if (cursor.sees('.')) cursor.refuse(`put brackets around a filter before ".": (value | ${name}).name`);
  return { name, line, args: parseArguments(cursor) };
}

function parseTest(cursor: Cursor, subject: Expression): Expression {
  const negated = cursor.accept('not');
  const { line } = cursor.peek();
  const name = cursor.name('the name of a test');
  const { kind, text } = cursor.peek();
  const bare =
    kind === 'symbol' ? text === '[' || text === '{' : kind !== 'close' && !['else', 'or', 'and', 'if'].includes(text);
  const args = bare
    ? { positional: [parsePostfix(cursor, parsePrimary(cursor))], keywords: [] }
    : parseArguments(cursor);
  const test: Expression = { kind: 'test', subject, name, args, line };
  return negated ? { kind: 'not', subject: test } : test;
}

function parseUnary(cursor: Cursor): Expression {
  const sign = cursor.accept('-', '+');
  if (!sign) return parsePostfix(cursor, parsePrimary(cursor));
  return { kind: sign === '-' ? 'negative' : 'positive', subject: cursor.nested(() => parseUnary(cursor)) };
}

function parsePrimary(cursor: Cursor): Expression {
  const { kind, text } = cursor.peek();
  if (kind === 'name') {
    cursor.next();
    const value = own<Value>(CONSTANTS, text);
    if (value !== undefined) return constant(value);
    cursor.reads.push(text);
    return { kind: 'name', name: text };
  }
  if (kind === 'string') {
    let value = '';
    while (cursor.peek().kind === 'string') value += unquote(cursor.next());
    return constant(value);
  }
  if (kind === 'int') return constant(readInt(cursor.next().text, 0) ?? cursor.refuse('the number is too long'));
  if (kind === 'float') return constant(float(Number(cursor.next().text.replaceAll('_', ''))));
  if (cursor.accept('[')) return { kind: 'list', items: cursor.listUpTo(']', () => parseExpression(cursor)) };
  if (cursor.accept('{')) {
    const pair = (): [Expression, Expression] => {
      const key = parseExpression(cursor);
      cursor.expect(':');
      return [key, parseExpression(cursor)];
    };
    return { kind: 'dict', pairs: cursor.listUpTo('}', pair) };
  }
  if (!cursor.accept('(')) cursor.expected('a value');
  const inner: Expression = cursor.sees(')') ? { kind: 'tuple', items: [] } : parseTuple(cursor);
  cursor.expect(')');
  return inner;
}

function parsePostfix(cursor: Cursor, primary: Expression): Expression {
  let subject = primary;
  for (;;) {
    if (cursor.sees('(')) subject = { kind: 'call', callee: subject, args: parseArguments(cursor) };
    else if (cursor.accept('[')) subject = parseSubscript(cursor, subject);
    else if (!cursor.accept('.')) return subject;
    else if (cursor.peek().kind === 'int') subject = { kind: 'item', subject, key: parsePrimary(cursor) };
    else subject = { kind: 'attribute', subject, name: cursor.name('a name after "."') };
  }
}

function parseSubscript(cursor: Cursor, subject: Expression): Expression {
  const bound = (): Expression => (cursor.sees(':') || cursor.sees(']') ? constant(null) : parseExpression(cursor));
  const start = cursor.sees(':') ? constant(null) : parseTuple(cursor);
  const node: Expression = cursor.accept(':')
    ? { kind: 'slice', subject, start, stop: bound(), step: cursor.accept(':') ? bound() : constant(null) }
    : { kind: 'item', subject, key: start };
  cursor.expect(']');
  return node;
}

/** The arguments in brackets, or none when no bracket follows. */
function parseArguments(cursor: Cursor): Arguments {
  const args: Arguments = { positional: [], keywords: [] };
  if (!cursor.accept('(')) return args;
  const inOrder = (holds: boolean): void => {
    if (!holds || args.spreadKeywords) cursor.refuse('arguments go in the order: positional, named, *args, **kwargs');
  };
  cursor.listUpTo(')', () => {
    inOrder(true);
    if (cursor.accept('**')) args.spreadKeywords = parseExpression(cursor);
    else if (cursor.accept('*')) {
      inOrder(!args.spread);
      args.spread = parseExpression(cursor);
    } else if (cursor.sees('=', 1)) {
      const name = cursor.name();
      if (args.keywords.some(([other]) => other === name)) cursor.refuse(`the argument "${name}" is given twice`);
      cursor.next();
      args.keywords.push([name, parseExpression(cursor)]);
    } else {
      inOrder(!args.spread && args.keywords.length === 0);
      args.positional.push(parseExpression(cursor));
    }
  });
  return args;
}
