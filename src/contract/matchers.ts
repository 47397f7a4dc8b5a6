import { RE2JS } from 're2js';
import { messageOf, Refusal } from './errors.ts';
import type { Labels } from './words.ts';

// Alertmanager's label matchers. They are part of the contract because clients filter with them too.

export interface Matcher {
  name: string;
  operator: '=' | '!=' | '=~' | '!~';
  value: string;
}

const LONGEST = 4096;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const MATCHER = new RegExp(
  String.raw`\s*(${QUOTED}|[^\s=!~,"'{}]+)\s*(=~|!~|!=|==?)\s*(${QUOTED}|[^,"]*)\s*(?:,|$)`,
  'sy',
);

function unquote(text: string): string {
  if (!/^(["']).*\1$/s.test(text)) return text.trim();
  return text.slice(1, -1).replace(/\\(["'n\\])/g, (_, escaped) => (escaped === 'n' ? '\n' : escaped));
}

/** Reads `severity="critical", team=~"db|storage"`. Braces and quotes are optional. */
export function parseMatchers(text: string): Matcher[] {
  if (text.length > LONGEST) throw new Refusal('invalid', `label matchers may hold ${LONGEST} characters`);
  const list = text
    .trim()
    .replace(/^\{(.*)\}$/s, '$1')
    .trim();
  const matchers: Matcher[] = [];
  for (let at = 0; at < list.length; at = MATCHER.lastIndex) {
    MATCHER.lastIndex = at;
    const [, name, operator, value] = MATCHER.exec(list) ?? [];
    if (name === undefined || value === undefined) {
      const rest = list.slice(at, at + 40).trim();
      throw new Refusal('invalid', `cannot read the matcher at "${rest}": write name="value", with =, !=, =~ or !~`);
    }
    const known = (operator === '==' ? '=' : operator) as Matcher['operator'];
    matchers.push({ name: unquote(name), operator: known, value: unquote(value) });
  }
  return matchers;
}

export function formatMatchers(matchers: readonly Matcher[]): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  return matchers
    .map(({ name, operator, value }) => `${/^[\w.:/-]+$/.test(name) ? name : quote(name)}${operator}${quote(value)}`)
    .join(', ');
}

function valueTest({ operator, value }: Matcher): (actual: string) => boolean {
  if (operator === '=' || operator === '!=') return (actual) => (actual === value) === (operator === '=');
  try {
    const pattern = RE2JS.compile(value, RE2JS.DOTALL);
    return (actual) => pattern.matches(actual) === (operator === '=~');
  } catch (error) {
    throw new Refusal('invalid', `"${value}" is not an RE2 pattern: ${messageOf(error)}`);
  }
}

/** All must hold. Patterns are anchored at both ends, and a missing label is empty. */
export function compileMatchers(matchers: string | readonly Matcher[]): (labels: Labels) => boolean {
  const tests = (typeof matchers === 'string' ? parseMatchers(matchers) : matchers).map((matcher) => {
    const test = valueTest(matcher);
    return (labels: Labels) => test(Object.hasOwn(labels, matcher.name) ? (labels[matcher.name] ?? '') : '');
  });
  return (labels) => tests.every((test) => test(labels));
}
