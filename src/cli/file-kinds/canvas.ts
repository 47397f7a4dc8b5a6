import type { Problem } from '../../contract/errors.ts';
import type { Input } from '../../contract/operations.ts';
import type { Context } from '../command.ts';
import type { YamlFile } from '../yaml-file.ts';
import type { FileKind } from './kind.ts';

/** `${VAR}` is left as it is: in a canvas it belongs to an ssh node's shell. Gives the warnings. */
export async function saveCanvas(
  file: YamlFile,
  { client, show }: Context<unknown>,
  how: Omit<Input<'canvases.save'>, 'document'>,
): Promise<Problem[]> {
  const saved = await (await client()).call('canvases.save', { document: file.fields(), ...how });
  const { name, action, version, published, dry_run } = saved;
  const now = `version ${version} ${dry_run ? 'would be' : 'is'} ${published ? 'live' : 'a draft'}`;
  const done = { create: dry_run ? 'Would create' : 'Created', update: dry_run ? 'Would update' : 'Updated' };
  show(saved, () => `${action === 'unchanged' ? 'No change to' : done[action]} workflow ${name}; ${now}.`);
  return saved.warnings;
}

export const canvasKind: FileKind = {
  name: 'canvas',
  recognises: (fields) => fields.kind === 'Canvas' || (fields.kind === undefined && 'spec' in fields),
  check: async (file) => (await import('../../engine/workflows/read-canvas.ts')).readCanvas(file.fields()).warnings,
  schema: async () => (await import('../../engine/workflows/canvas-file.ts')).canvasFile,
  editorSchema: async () => (await import('./canvas-schema.ts')).canvasSchema(),
  template: async () => (await import('../canvas-templates.ts')).canvasTemplates.starter ?? '',
  apply: (file, context) => saveCanvas(file, context, { dry_run: context.flags.dryRun }),
};
