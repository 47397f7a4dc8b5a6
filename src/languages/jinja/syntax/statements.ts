import { didYouMean } from '../../../contract/suggest.ts';
import { own } from '../python/signature.ts';
import { Cursor } from './cursor.ts';
import { CONSTANTS, parseExpression, parseFilter, parseOr, parseTuple } from './expressions.ts';
import { tokenize } from './lexer.ts';
import type { Application, Expression, Macro, Statement, Tag, Target } from './tree.ts';

/** Ends the tag being read, and reads statements up to one of `ends`: the statements and that name. */
type ReadBody = (...ends: string[]) => [Statement[], string];

const ONE_TEMPLATE_ONLY = ['extends', 'block', 'include', 'import', 'from'];

function parseName(cursor: Cursor): string {
  if (Object.hasOwn(CONSTANTS, cursor.peek().text)) cursor.expected('a name');
  return cursor.name();
}

function parseTarget(cursor: Cursor): Target {
  const one = (): Target => {
    if (!cursor.accept('(')) return parseName(cursor);
    const inner = cursor.nested(() => parseTarget(cursor));
    cursor.expect(')');
    return inner;
  };
  const first = one();
  if (!cursor.sees(',')) return first;
  const targets = [first];
  while (cursor.accept(',') && !cursor.sees(')')) targets.push(one());
  return targets;
}

function parseFilters(cursor: Cursor): Application[] {
  const filters: Application[] = [];
  while (cursor.accept('|')) filters.push(parseFilter(cursor));
  return filters;
}

function parseParameters(cursor: Cursor): Macro['parameters'] {
  cursor.expect('(');
  const names = new Set<string>();
  let optional = false;
  return cursor.listUpTo(')', () => {
    const name = parseName(cursor);
    if (names.has(name)) cursor.refuse(`the parameter "${name}" is listed twice`);
    names.add(name);
    const fallback = cursor.accept('=') ? parseExpression(cursor) : undefined;
    if (optional && !fallback) cursor.refuse(`"${name}" needs a default, since a parameter before it has one`);
    optional = fallback !== undefined;
    return { name, fallback };
  });
}

function parseMacro(cursor: Cursor, name: string, parameters: Macro['parameters'], read: () => Statement[]): Macro {
  const start = cursor.reads.length;
  const body = read();
  return { name, parameters, body, reads: new Set(cursor.reads.slice(start)) };
}

const TAGS: Record<string, (cursor: Cursor, readBody: ReadBody) => Tag> = {
  if(cursor, readBody) {
    const branches = [];
    for (;;) {
      const { line } = cursor.peek();
      const condition = parseTuple(cursor, parseOr);
      const [body, end] = readBody('elif', 'else', 'endif');
      branches.push({ condition, body, line });
      if (end !== 'elif') return { kind: 'if', branches, otherwise: end === 'else' ? readBody('endif')[0] : [] };
    }
  },
  for(cursor, readBody) {
    const target = parseTarget(cursor);
    if (target === 'loop') cursor.refuse('"loop" is taken; give the loop variable another name');
    cursor.expect('in');
    const items = parseTuple(cursor, parseOr);
    const condition = cursor.accept('if') ? parseExpression(cursor) : undefined;
    const recursive = cursor.accept('recursive') !== undefined;
    const [body, end] = readBody('else', 'endfor');
    const otherwise = end === 'else' ? readBody('endfor')[0] : [];
    return { kind: 'for', target, items, condition, recursive, body, otherwise };
  },
  set(cursor, readBody) {
    const namespace = cursor.sees('.', 1) ? cursor.name() : undefined;
    const target = namespace && cursor.accept('.') ? { namespace, field: cursor.name() } : parseTarget(cursor);
    if (cursor.accept('=')) return { kind: 'set', target, value: parseTuple(cursor) };
    return { kind: 'capture', target, filters: parseFilters(cursor), body: readBody('endset')[0] };
  },
  filter(cursor, readBody) {
    const filters = [parseFilter(cursor), ...parseFilters(cursor)];
    return { kind: 'capture', target: undefined, filters, body: readBody('endfilter')[0] };
  },
  with(cursor, readBody) {
    const bindings: [Target, Expression][] = [];
    while (!cursor.sees('%}')) {
      if (bindings.length > 0) cursor.expect(',');
      const target = parseTarget(cursor);
      cursor.expect('=');
      bindings.push([target, parseExpression(cursor)]);
    }
    return { kind: 'with', bindings, body: readBody('endwith')[0] };
  },
  macro(cursor, readBody) {
    const macro = parseMacro(cursor, parseName(cursor), parseParameters(cursor), () => readBody('endmacro')[0]);
    return { kind: 'macro', macro };
  },
  call(cursor, readBody) {
    const parameters = cursor.sees('(') ? parseParameters(cursor) : [];
    const call = parseExpression(cursor);
    if (call.kind !== 'call') return cursor.refuse('"call" needs a call of a macro, such as box()');
    return { kind: 'call', call, caller: parseMacro(cursor, 'caller', parameters, () => readBody('endcall')[0]) };
  },
  print: (cursor) => ({ kind: 'print', value: parseExpression(cursor) }),
};

function refuseTag(cursor: Cursor, name: string, ends: string[]): never {
  if (ONE_TEMPLATE_ONLY.includes(name)) cursor.refuse(`"${name}" is not supported: a template stands alone`);
  if (name === 'do') cursor.refuse('there is no tag "do"; write {% set _ = ... %}');
  if (name === 'break' || name === 'continue') cursor.refuse(`there is no tag "${name}"; write {% for ... if ... %}`);
  if (!['elif', 'else'].includes(name) && !own(TAGS, name.replace(/^end/, ''))) {
    cursor.refuse(`there is no tag "${name}"${didYouMean(name, [...ends, ...Object.keys(TAGS), 'raw'])}`);
  }
  return cursor.refuse(`unexpected "${name}"${ends.length > 0 ? `; expected "${ends.at(-1)}"` : ''}`);
}

function parseStatement(cursor: Cursor, ends: string[]): Statement {
  const start = cursor.position;
  const { kind, text, line } = cursor.next();
  if (kind === 'text') return { kind: 'text', text, line, cost: 1 };
  if (text === '{{') {
    const value = parseTuple(cursor);
    cursor.expect('}}');
    return { kind: 'print', value, line, cost: cursor.position - start };
  }
  const name = cursor.name('the name of a tag');
  let inner = 0;
  const readBody: ReadBody = (...bodyEnds) => {
    cursor.accept(':');
    cursor.expect('%}');
    const from = cursor.position;
    const body = cursor.nested(() => parseBody(cursor, bodyEnds));
    inner += cursor.position - from;
    if (!cursor.accept('{%')) cursor.refuse(`"${name}" is not closed by "end${name}"`, line);
    return [body, cursor.name()];
  };
  const tag = (own(TAGS, name) ?? refuseTag(cursor, name, ends))(cursor, readBody);
  cursor.expect('%}');
  return { ...tag, line, cost: cursor.position - start - inner };
}

function parseBody(cursor: Cursor, ends: string[]): Statement[] {
  const body: Statement[] = [];
  while (cursor.peek().kind !== 'end' && !(cursor.sees('{%') && ends.includes(cursor.peek(1).text))) {
    body.push(parseStatement(cursor, ends));
  }
  return body;
}

export function parseTemplate(source: string): Statement[] {
  return parseBody(new Cursor(tokenize(source)), []);
}
