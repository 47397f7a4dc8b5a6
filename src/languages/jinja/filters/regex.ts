import type { Matcher, RE2JS } from 're2js';
import { compilePattern } from '../../regex.ts';
import { fail, joined, LIMITS, overrun, run, spend } from '../budget.ts';
import { type Builtin, type Builtins, own, takes } from '../python/signature.ts';
import { stringOf } from '../python/values.ts';

const ESCAPES = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', '\\': '\\' };

/** Python's replacement syntax, as literal texts and the numbers of groups. */
function readReplacement(replacement: string, pattern: RE2JS): (string | number)[] {
  spend(replacement.length);
  return (replacement.match(/[^\\]+|\\(?:g<\w*>|0[0-7]{0,2}|[0-3][0-7]{2}|\d\d?|.?)/gs) ?? []).map((part) => {
    if (!part.startsWith('\\')) return part;
    const body = part.slice(1);
    if (/^(0|\d{3})/.test(body)) return String.fromCharCode(Number.parseInt(body, 8));
    if (!/^(\d|g<)/.test(body)) {
      return own(ESCAPES, body) ?? (/^[a-z]?$/i.test(body) ? fail(`bad escape "${part}" in the replacement`) : part);
    }
    const name = body.replace(/^g<|>$/g, '');
    const group = /^\d+$/.test(name) ? Number(name) : own(pattern.namedGroups(), name);
    return group !== undefined && group <= pattern.groupCount() ? group : fail(`the pattern has no group "${name}"`);
  });
}

/** Each search is linear, but many can add up to the square of the text, which only a clock can see. */
function stopwatch(): () => void {
  let last = performance.now();
  return () => {
    const now = performance.now();
    run.regexMs += now - last;
    last = now;
    if (run.regexMs > LIMITS.regexMs) overrun(`the template's patterns take more than ${LIMITS.regexMs} ms`);
  };
}

function replaceAll(text: string, matcher: Matcher, parts: (string | number)[], lap: () => void): string {
  const pieces: string[] = [];
  let at = 0;
  while (matcher.find()) {
    spend(5 + parts.length);
    lap();
    pieces.push(text.slice(at, matcher.start()));
    for (const part of parts) pieces.push(typeof part === 'string' ? part : (matcher.group(part) ?? ''));
    at = matcher.end();
  }
  return joined([...pieces, text.slice(at)]);
}

/** As in OnCall, anything but strings gives None, and a bad pattern is an error. */
function patternFilter(
  signature: string,
  body: (pattern: RE2JS, text: string, replacement: string, lap: () => void) => string | boolean,
): Builtin {
  return takes(signature, (value, given, replaceWith = '') => {
    const [text, source, replacement] = [value, given, replaceWith].map(stringOf);
    if (text === undefined || source === undefined || replacement === undefined) return null;
    const lap = stopwatch();
    let pattern: RE2JS;
    try {
      pattern = compilePattern(source);
    } catch (error) {
      return fail((error as Error).message);
    }
    spend(10 + (text.length * pattern.programSize()) / 32);
    const result = body(pattern, text, replacement, lap);
    lap();
    return result;
  });
}

export const REGEX_FILTERS: Builtins = {
  regex_match: patternFilter('pattern', (pattern, text) => pattern.matcher(text).lookingAt()),
  regex_search: patternFilter('pattern', (pattern, text) => pattern.test(text)),
  regex_replace: patternFilter('pattern replacement', (pattern, text, replacement, lap) =>
    replaceAll(text, pattern.matcher(text), readReplacement(replacement, pattern), lap),
  ),
};
