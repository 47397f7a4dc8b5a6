import type { YamlFile } from '../yaml-file.ts';
import { actionsKind } from './actions.ts';
import { canvasKind } from './canvas.ts';
import { configFile } from './config.ts';
import type { FileKind } from './kind.ts';
import { testsKind } from './paging-tests.ts';
import { secretKind } from './secret.ts';

// biome-ignore format: one kind a line
export const fileKinds: readonly FileKind[] = [
  configFile,
  canvasKind,
  secretKind,
  actionsKind,
  testsKind,
];

/** What no other kind recognises is config, whose errors then say what is unknown in it. */
export function kindOf(file: YamlFile): FileKind {
  const fields = file.fields();
  return fileKinds.find((kind) => kind.recognises(fields)) ?? configFile;
}
