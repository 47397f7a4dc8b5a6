import { Refusal } from '../../contract/errors.ts';
import { isFields } from '../../contract/json.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { COLOUR_ROLES, type ColourRole } from './roles.ts';

const BASE = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

/** The terminal's own sixteen colours, in the order of their codes. */
export const TERMINAL_COLOURS = [...BASE, ...BASE.map((name) => `bright-${name}`)];

type Colours = Record<ColourRole, string>;

export interface Theme {
  name: string;
  about: string;
  /** `#rrggbb`, a terminal colour's name, or `default`. */
  colors: Colours;
  /** What to change in the `terminal` theme, which stands in for this one where there are only 16 colours. */
  basic: Partial<Colours>;
}

const invalid = (message: string): Refusal => new Refusal('invalid', message);

function readColours(section: 'colors' | 'basic', value: unknown = {}): Partial<Colours> {
  if (!isFields(value)) throw invalid(`${section}: expected an object of roles and colours`);
  const names = ['default', ...TERMINAL_COLOURS];
  const entries = Object.entries(value).map(([role, written]) => {
    if (!(COLOUR_ROLES as readonly string[]).includes(role)) {
      throw invalid(`${section}: no role is named "${role}"${didYouMean(role, COLOUR_ROLES)}`);
    }
    const colour = String(written)
      .trim()
      .toLowerCase()
      .replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
    if (names.includes(colour) || (section === 'colors' && /^#[\da-f]{6}$/.test(colour))) return [role, colour];
    const expected = section === 'colors' ? "#rrggbb or a terminal colour's name" : "a terminal colour's name";
    throw invalid(`${section}.${role}: "${colour}" is not ${expected}${didYouMean(colour, names)}`);
  });
  return Object.fromEntries(entries);
}

/** Checks a theme file's content. It may extend one of `known`, and then names only the roles it changes. */
export function readTheme(name: string, content: unknown, known: readonly Theme[]): Theme {
  if (!isFields(content)) throw invalid('expected an object with "colors"');
  const keys = ['about', 'extends', 'colors', 'basic'];
  const stray = Object.keys(content).find((key) => !keys.includes(key));
  if (stray !== undefined) throw invalid(`unknown key "${stray}"${didYouMean(stray, keys)}`);

  const parent = known.find((theme) => theme.name === content.extends);
  if (content.extends !== undefined && !parent) {
    const names = known.map((theme) => theme.name);
    throw invalid(`extends: no theme is named "${content.extends}"${didYouMean(String(content.extends), names)}`);
  }
  const colors = { ...parent?.colors, ...readColours('colors', content.colors) };
  const missing = COLOUR_ROLES.filter((role) => !colors[role]);
  if (missing.length > 0) throw invalid(`colors: add ${missing.join(', ')}, or set "extends": "dark"`);
  const basic = { ...parent?.basic, ...readColours('basic', content.basic) };
  return { name, about: String(content.about ?? ''), colors: colors as Colours, basic };
}
