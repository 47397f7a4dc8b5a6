import { existsSync, readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import colourBlind from '../../../themes/colour-blind.json' with { type: 'json' };
import dark from '../../../themes/dark.json' with { type: 'json' };
import gruvbox from '../../../themes/gruvbox.json' with { type: 'json' };
import highContrast from '../../../themes/high-contrast.json' with { type: 'json' };
import light from '../../../themes/light.json' with { type: 'json' };
import nord from '../../../themes/nord.json' with { type: 'json' };
import terminal from '../../../themes/terminal.json' with { type: 'json' };
import { messageOf } from '../../contract/errors.ts';
import { readJsonFile } from '../json-file.ts';
import { readTheme, type Theme } from './theme.ts';

export const darkTheme = readTheme('dark', dark, []);
export const terminalTheme = readTheme('terminal', terminal, []);

export const builtInThemes: readonly Theme[] = [
  darkTheme,
  ...Object.entries({ light, 'high-contrast': highContrast, 'colour-blind': colourBlind, gruvbox, nord }).map(
    ([name, content]) => readTheme(name, content, []),
  ),
  terminalTheme,
];

/** The built-in themes and those in `folder`. A broken file is reported and never keeps the console shut. */
export function loadThemes(folder: string): { themes: Theme[]; problems: string[] } {
  let themes = [...builtInThemes];
  const problems: string[] = [];
  let files: string[] = [];
  try {
    if (existsSync(folder)) files = readdirSync(folder).filter((file) => /^[^.].*\.json$/i.test(file));
  } catch (error) {
    problems.push(messageOf(error));
  }
  for (const file of files.sort()) {
    try {
      const theme = readTheme(basename(file, extname(file)), readJsonFile(join(folder, file)), themes);
      themes = [...themes.filter(({ name }) => name !== theme.name), theme];
    } catch (error) {
      problems.push(`themes/${file}: ${messageOf(error)}`);
    }
  }
  return { themes, problems };
}
