import type { z } from 'zod';
import type { Problem } from '../../contract/errors.ts';
import type { JsonSchema } from '../../contract/schemas.ts';
import type { Context } from '../command.ts';
import type { YamlFile } from '../yaml-file.ts';

export type Applying = Context<{ dryRun?: boolean; prune?: boolean }>;

/** A kind of file that `apply` and `validate` take. The caller words a Refusal's problems by line. */
export interface FileKind {
  /** As in `tocsin validate KIND`. */
  name: string;
  /** By its top-level keys and values. */
  recognises(fields: Record<string, unknown>): boolean;
  /** With no daemon. Gives its warnings. Import the engine in here, so that `apply` does not load it. */
  check(file: YamlFile): Promise<Problem[]>;
  schema(): Promise<z.ZodType>;
  /** For an editor, where it can be told more than `schema` holds. */
  editorSchema?(): Promise<JsonSchema>;
  /** A file to start from, which passes `check`. */
  template(): Promise<string>;
  /** Shows the result, and gives its warnings. */
  apply(file: YamlFile, context: Applying): Promise<Problem[]>;
}
