import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Preferences } from '../../src/console/shell/preferences.ts';
import { builtInThemes, loadThemes } from '../../src/console/themes/catalogue.ts';
import { depthOf } from '../../src/console/themes/palette.ts';
import { SERIES } from '../../src/console/themes/roles.ts';

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-themes-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** WCAG's contrast ratio. */
function contrast(...pair) {
  const linear = (level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
  const luminance = (hex) =>
    [0.2126, 0.7152, 0.0722].reduce(
      (sum, weight, at) => sum + weight * linear(Buffer.from(hex.slice(1), 'hex')[at] / 255),
      0,
    );
  const [dark, light] = pair.map(luminance).sort((a, b) => a - b);
  return (light + 0.05) / (dark + 0.05);
}

test('every file in themes/ is built in', () => {
  expect(builtInThemes.map(({ name }) => `${name}.json`).sort()).toEqual(readdirSync('themes').sort());
});

test.each(builtInThemes.filter(({ name }) => name !== 'terminal'))('$name can be read', ({ name, colors }) => {
  const least =
    name === 'high-contrast'
      ? { background: 7, raised: 7, selection: 4.5 }
      : { background: 4.5, raised: 3, selection: 3 };
  for (const tone of ['text', 'muted', 'accent', 'critical', 'warning', 'info', 'ok', ...SERIES]) {
    for (const [ground, ratio] of Object.entries(least)) {
      expect(contrast(colors[tone], colors[ground]), `${tone} on ${ground}`).toBeGreaterThanOrEqual(ratio);
    }
  }
});

test("a person's theme extends another, however their editor saved it", () => {
  const content = '\ufeff{\r\n"extends": "light", "colors": {"accent": "#F0A"}}';
  const { themes, problems } = loadThemes(folderWith({ 'mine.json': Buffer.from(content, 'utf16le') }));
  expect(problems).toEqual([]);
  expect(themes.at(-1)).toMatchObject({ name: 'mine', colors: { accent: '#ff00aa', background: '#fbfbf9' } });
});

test.each([
  ['{"extends": "drak"}', 'did you mean "dark"'],
  ['{"extends": "dark", "colours": {}}', 'did you mean "colors"'],
  ['{"extends": "dark", "colors": {"critcal": "red"}}', 'did you mean "critical"'],
  ['{"extends": "dark", "colors": {"ok": "gren"}}', 'did you mean "green"'],
  ['{"colors": {"ok": "green"}}', 'or set "extends"'],
  ['{\n"extends": "dark",\n}', 'on line 3'],
  ['[]', 'expected an object'],
])('the theme %j is left out, with a reason', (content, reason) => {
  const { themes, problems } = loadThemes(folderWith({ 'mine.json': content }));
  expect(themes).toEqual(builtInThemes);
  expect(problems).toEqual([expect.stringContaining(reason)]);
});

test.each([
  [{ TERM: 'xterm' }, '16'],
  [{ TERM: 'tmux-256color' }, '256'],
  [{ TERM: 'xterm', COLORTERM: 'truecolor' }, 'truecolor'],
  [{ TERM: 'xterm-kitty', NO_COLOR: '1' }, 'none'],
])('%o has the colour depth %s', (env, depth) => {
  expect(depthOf(env)).toBe(depth);
});

test('two consoles each save their own setting without losing the other', async () => {
  const folder = folderWith({ 'console.json': '\ufeff{"mouse": true, "sort": "loudest", "them": "nord"}' });
  const [one, other] = [new Preferences(folder), new Preferences(folder)];
  expect(one.problems).toEqual([expect.stringContaining('sort: expected'), expect.stringContaining('"theme"')]);
  await one.set('theme', 'light');
  await other.set('bell', false);
  expect(new Preferences(folder).values).toMatchObject({ mouse: true, sort: 'urgency', theme: 'light', bell: false });
});

test('a settings file with a typo is never written over', async () => {
  const folder = folderWith({ 'console.json': '{"keys": {"groups.note": "N"},}' });
  const preferences = new Preferences(folder);
  await expect(preferences.set('theme', 'nord')).rejects.toThrow('not saved: console.json: not JSON');
  expect(preferences.values.theme).toBe('nord');
  expect(readFileSync(join(folder, 'console.json'), 'utf8')).toContain('groups.note');
});

test('settings are saved in a home that does not exist yet', async () => {
  const folder = join(folderWith({}), 'home');
  await new Preferences(folder).set('mouse', true);
  expect(new Preferences(folder).values.mouse).toBe(true);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
});
