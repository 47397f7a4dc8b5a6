import { expect, test } from 'vitest';
import { movementKeys, pageKeys, shellKeys } from '../../src/console/shell/common-keys.ts';
import { bindingsOf, keyProblems } from '../../src/console/shell/keys.ts';
import { keySets, views } from '../../src/console/views/index.ts';
import { keySheet } from './key-sheet.ts';

test('docs/keys.md is current; `npm run keys` writes it', async () => {
  await expect(keySheet()).toMatchFileSnapshot('../../docs/keys.md');
});

const repeated = (items) => items.filter((item, at) => items.indexOf(item) !== at);
const keysOf = (set) => bindingsOf(set).flatMap(({ keys }) => keys);

test('names of actions, views and tabs are each used once', () => {
  expect(repeated(keySets.flatMap((set) => bindingsOf(set).map(({ id }) => id)))).toEqual([]);
  expect(repeated(views.flatMap(({ name, tab, aliases = [] }) => [name, tab ?? [], aliases].flat()))).toEqual([]);
});

test('no set takes a key twice, or one that works everywhere', () => {
  const everywhere = [...keysOf(shellKeys), ...keysOf(pageKeys), ...'123456789'].filter((key) => key !== 'esc');
  for (const set of keySets.filter((each) => ![shellKeys, pageKeys].includes(each))) {
    expect(repeated([...everywhere, ...keysOf(set)]), set.title).toEqual([]);
  }
});

test('group actions share no key with the lists they work in', () => {
  const named = (...scopes) => keySets.filter(({ scope }) => scopes.includes(scope)).flatMap(keysOf);
  expect(repeated([...keysOf(movementKeys), ...named('groups', 'alerts')])).toEqual([]);
  expect(repeated([...keysOf(movementKeys), ...named('groups', 'group', 'tree')])).toEqual([]);
});

test('every default key is one that a terminal can send', () => {
  const own = Object.fromEntries(keySets.flatMap((set) => bindingsOf(set).map(({ id, keys }) => [id, keys])));
  expect(keyProblems(keySets, own)).toEqual([]);
});

test('a wrong action or key in the settings is named, and the default stays', () => {
  const own = { 'groups.acknowlege': 'z', 'console.help': 'hyper+x', 'console.quit': 'Ctrl-X' };
  expect(keyProblems(keySets, own)).toEqual([
    expect.stringContaining('did you mean "groups.acknowledge"'),
    expect.stringContaining('"hyper+x" is not a key'),
  ]);
  const keys = Object.fromEntries(bindingsOf(shellKeys, own).map(({ name, keys }) => [name, keys]));
  expect(keys).toMatchObject({ help: ['?'], quit: ['ctrl+x'] });
});
