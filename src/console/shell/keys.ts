import { didYouMean } from '../../contract/suggest.ts';
import type { Role } from '../../contract/words.ts';
import { NAMED_KEYS } from '../terminal/keyboard.ts';
import type { Settings } from './preferences.ts';

export interface Action {
  /** Such as `a`, `A`, `enter` or `ctrl+d`. With none, the action is in the palette only. */
  keys: readonly string[];
  /** A word or two, for the footer. */
  label: string;
  /** What it does, for help, the palette and the key sheet. */
  help: string;
  /** Its place in the footer, lowest first; the highest go when room is short. Left out, it is not there. */
  footer?: number;
  /** Set on anything that changes the daemon's state: the lowest role that may. A read-only console refuses it. */
  needs?: Role;
  /** What its key says while the action is not offered, which keeps it out of the footer and help. */
  otherwise?: string;
}

/** The one table behind keys, footer, help, palette and docs/keys.md. */
export interface KeySet<Name extends string = string> {
  scope: string;
  title: string;
  actions: Record<Name, Action>;
}

export function defineKeys<Name extends string>(
  scope: string,
  title: string,
  actions: Record<Name, Action>,
): KeySet<Name> {
  return { scope, title, actions };
}

/** An action with its id and the keys it has once the person's own are applied. */
export interface Binding extends Action {
  id: string;
  name: string;
  rebound: boolean;
}

const keyName = (written: string): string =>
  [...written].length === 1 ? written.replace(' ', 'space') : written.toLowerCase().replace(/^(ctrl|shift)-/, '$1+');

// Terminals send Ctrl-H, I, J and M as Backspace, Tab and Enter, and Ctrl-C always quits.
const isKey = (key: string): boolean =>
  [...key].length === 1 || NAMED_KEYS.includes(key) || /^ctrl\+[abd-gkln-z]$/.test(key);

export function bindingsOf(set: KeySet, own: Settings['keys'] = {}): Binding[] {
  return Object.entries(set.actions).map(([name, action]) => {
    const id = `${set.scope}.${name}`;
    const written = own[id];
    const keys = written === undefined ? undefined : [written].flat().map(keyName);
    const rebound = keys?.every(isKey) ?? false;
    return { ...action, id, name, rebound, keys: keys && rebound ? keys : action.keys };
  });
}

export function keyProblems(sets: readonly KeySet[], own: Settings['keys']): string[] {
  const ids = sets.flatMap((set) => bindingsOf(set).map(({ id }) => id));
  return Object.entries(own).flatMap(([id, written]) => {
    if (!ids.includes(id)) return `console.json: keys: no action is named "${id}"${didYouMean(id, ids)}`;
    return [written]
      .flat()
      .filter((key) => !isKey(keyName(key)))
      .map((key) => `console.json: keys: "${key}" is not a key; write a character, or a name such as enter or ctrl+d`);
  });
}

const SHOWN: Record<string, string> = { up: '↑', down: '↓', left: '←', right: '→', pageup: 'pgup', pagedown: 'pgdn' };

export function keyLabel(key: string): string {
  return SHOWN[key] ?? key;
}
