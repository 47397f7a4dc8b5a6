import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compileTemplate } from '../../src/languages/jinja/template.ts';
import { shared } from '../support/shared.ts';

const cases = JSON.parse(readFileSync(shared('data/jinja-cases.json'), 'utf8'));
const oncall_link = (team) => `https://oncall.example.com/teams/${team}`;

test('the sample is whole', () => expect(cases).toHaveLength(40));

test.each(cases)('$template', ({ template, payload, expected }) => {
  expect(compileTemplate(template).render({ payload, oncall_link })).toBe(expected);
});
