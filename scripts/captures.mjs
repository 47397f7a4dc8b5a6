// Takes the pictures in docs/images/ from the real console: `npm run captures`, which runs `tocsin demo`.
// Words after `--` replace `demo`, so `npm run captures -- console` pictures your own daemon. Needs util-linux's `script`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { bundling } from './bundle.mjs';

process.chdir(join(import.meta.dirname, '..'));

const [WIDTH, HEIGHT] = [132, 32];
const FOLDER = 'docs/images';
/** Keys for the demo that bring a view's most telling part into sight. */
const POSES = { fleet: ['tab'] };

const outfile = '.cache/captures.js';
const contents = `export { emulatedTty } from './test/support/terminal-tty.ts';
export { views } from './src/console/views/index.ts';`;
await build({ ...bundling, splitting: false, stdin: { contents, resolveDir: '.' }, outfile });
const { emulatedTty, views } = await import(pathToFileURL(outfile));

const { screen, tty } = emulatedTty({ width: WIDTH, height: HEIGHT });
const isDemo = process.argv.length === 2;
const words = [process.execPath, 'dist/tocsin.js', ...(isDemo ? ['demo'] : process.argv.slice(2))];
const quoted = words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(' ');
const child = spawn('script', ['-qfec', `stty cols ${WIDTH} rows ${HEIGHT}; exec ${quoted}`, '/dev/null'], {
  env: { ...process.env, ...tty.env, NO_COLOR: '', LC_ALL: 'C.UTF-8', SHELL: '/bin/sh' },
});
const closed = once(child, 'close');
child.stdout.setEncoding('utf8').pipe(tty.output);
tty.input.pipe(child.stdin).on('error', () => {});
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

try {
  await screen.sees('● live', 120_000);
  mkdirSync(FOLDER, { recursive: true });
  for (const { name, tab } of views.filter((view) => view.tab)) {
    // The first picture has the demo's page in it. Answering it keeps its banner out of the others.
    while (isDemo && tab > 1 && screen.text().includes('PAGE #')) await screen.press('A').then(() => pause(1000));
    await screen.press(String(tab));
    await pause(1000);
    await screen.lacks('Loading…');
    await screen.press(...(POSES[name] ?? []));
    await screen.lacks('Acknowledged #');
    await pause(1000);
    writeFileSync(join(FOLDER, `${name}.svg`), screen.svg());
    console.log(join(FOLDER, `${name}.svg`));
  }
} finally {
  await screen.press('ctrl+c');
  await closed;
}
