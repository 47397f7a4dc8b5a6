import { expect, test } from 'vitest';
import { nearest } from '../../src/contract/suggest.ts';

const choices = ['W one', 'ben', 'db', 'test', 'users', 'primary', 'allowed_teams'];

test.each([
  ['bne', 'ben'],
  ['dbs', 'db'],
  ['w-one', 'W one'],
  ['pirmay', 'primary'],
  ['alowedTeam', 'allowed_teams'],
  ['nope', undefined],
  ['bob', undefined],
  ['list', undefined],
  ['alerts', undefined],
  ['', undefined],
])('%j is taken for a slip of %j', (typed, meant) => {
  expect(nearest(typed, choices)).toBe(meant);
});
