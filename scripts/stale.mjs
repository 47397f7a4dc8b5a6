import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const withContents = (folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
];

/** Whether anything that the build reads has changed since it ran. Call it from the package's folder. */
export function buildIsStale() {
  const built = changedAt('dist/tocsin.js');
  const sources = ['package.json', ...['src', 'scripts', 'themes'].flatMap(withContents)];
  return sources.some((file) => changedAt(file) > built);
}
