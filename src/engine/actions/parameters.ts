import type { Parameter, ParameterValues } from '../../contract/actions/index.ts';
import { type Problem, Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { shorten } from '../../contract/text.ts';

type Value = ParameterValues[string];

const BOOLEANS = new Map(Object.entries({ true: true, yes: true, false: false, no: false }));

/** A form and a command line give text, so `"3"` is a number and `"yes"` is true. */
export function readValue({ type, options }: Parameter, given: Value): { value: Value } | { wrong: string } {
  const text = String(given);
  const shown = JSON.stringify(shorten(text, 60));
  if (options && !options.includes(text)) {
    return { wrong: `${shown} is not one of its options: ${shorten(options.join(', '), 300)}` };
  }
  if (type === 'number') {
    const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) && Number.isFinite(Number(text));
    return decimal ? { value: Number(text) } : { wrong: `${shown} is not a number` };
  }
  if (type !== 'boolean') return { value: text };
  const value = BOOLEANS.get(text.trim().toLowerCase());
  return value === undefined ? { wrong: `${shown} is not true or false` } : { value };
}

/** With defaults filled in. An empty value counts as none. */
export function checkParameters(parameters: readonly Parameter[], given: ParameterValues): ParameterValues {
  const names = parameters.map(({ name }) => name);
  const problems: Problem[] = Object.keys(given)
    .filter((name) => !names.includes(name))
    .map((name) => ({ path: [name], message: `is no parameter of this action${didYouMean(name, names)}` }));
  const values: [string, Value][] = [];
  for (const parameter of parameters) {
    const { name } = parameter;
    const typed = Object.hasOwn(given, name) && String(given[name]).trim() !== '' ? given[name] : parameter.default;
    const read = typed === undefined || typed === '' ? undefined : readValue(parameter, typed);
    const hint = parameter.options ? ` (choose from: ${shorten(parameter.options.join(', '), 300)})` : '';
    if (read && 'value' in read) values.push([name, read.value]);
    else if (read || parameter.required) problems.push({ path: [name], message: read?.wrong ?? `is required${hint}` });
  }
  if (problems.length === 0) return Object.fromEntries(values);
  const lines = problems.slice(0, 20).map(({ path, message }) => `${path[0]}: ${message}`);
  throw new Refusal('invalid', lines.join('; '), problems);
}
