import { RE2JS } from 're2js';
import { messageOf, Refusal } from './errors.ts';
import { compileWithin, MOST_INSTRUCTIONS } from './patterns.ts';
import { shorten } from './text.ts';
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

function patternOf(value: string, room: number): RE2JS {
  let pattern: RE2JS | undefined;
  try {
    pattern = compileWithin(value, room, RE2JS.DOTALL);
  } catch (error) {
    throw new Refusal('invalid', `"${shorten(value, 100)}" is not an RE2 pattern: ${shorten(messageOf(error), 200)}`);
  }
  if (pattern) return pattern;
  throw new Refusal(
    'invalid',
    `the patterns take more than ${MOST_INSTRUCTIONS} RE2 instructions; lower their repeat counts`,
  );
}

/** All must hold. Patterns are anchored at both ends, and a missing label is empty. */
export function compileMatchers(matchers: string | readonly Matcher[]): (labels: Labels) => boolean {
  let room = MOST_INSTRUCTIONS;
  const tests = (typeof matchers === 'string' ? parseMatchers(matchers) : matchers).map(({ name, operator, value }) => {
    const pattern = operator.endsWith('~') ? patternOf(value, room) : undefined;
    room -= pattern?.programSize() ?? 0;
    const wanted = operator.startsWith('=');
    return (labels: Labels) => {
      const actual = Object.hasOwn(labels, name) ? (labels[name] ?? '') : '';
      return (pattern ? pattern.matches(actual) : actual === value) === wanted;
    };
  });
  return (labels) => tests.every((test) => test(labels));
}
