// Routes and templates that are well formed, and yet can hardly do what their author meant. Nothing would say so later.
import type { Problem } from '../../contract/errors.ts';
import { type Integration, templatesConfig } from '../../contract/integrations.ts';
import { type Matcher, parseMatchers } from '../../contract/matchers.ts';
import { nearest } from '../../contract/suggest.ts';
import { SEVERITIES } from '../../contract/words.ts';
import { severityNamed } from './severity.ts';

function matcherSlip({ name, operator, value }: Matcher): string | undefined {
  if (/\s[\w.]+\s*(=|!=|!~)/.test(value))
    return `all of "${value}" is the value of ${name}; put commas between matchers`;
  if (operator.endsWith('~')) return undefined;
  if (/[|*]/.test(value)) {
    return `${operator} compares ${name} with "${value}" letter for letter; a pattern needs ${operator === '=' ? '=~' : '!~'}`;
  }
  const meant = name === 'severity' && !severityNamed(value) && nearest(value, SEVERITIES);
  return meant ? `"${value}" is no usual severity (did you mean "${meant}"?)` : undefined;
}

function templateSlip(source = ''): string | undefined {
  if (/\{[{%]/.test(source) || !/\b(payload|labels)[.[]/.test(source)) return undefined;
  return 'this has no {{ }}, so it prints these very words for every alert; put the expression inside them';
}

export function slipsIn({ routes = [], templates = {} }: Integration): Problem[] {
  const found = [
    ...routes.flatMap(({ match = '', jinja }, index) => [
      ...parseMatchers(match).map((matcher) => ({ path: ['routes', index, 'match'], message: matcherSlip(matcher) })),
      { path: ['routes', index, 'jinja'], message: templateSlip(jinja) },
    ]),
    ...templatesConfig
      .keyof()
      .options.map((key) => ({ path: ['templates', key], message: templateSlip(templates[key]) })),
  ];
  return found.flatMap(({ path, message }) => (message ? { path, message } : []));
}
