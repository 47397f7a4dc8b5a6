import { type JsonSchema, jsonSchema } from '../../contract/schemas.ts';
import type { FileKind } from './kind.ts';

/** An editor sees `${VAR}` before it is expanded, so text of a set form or length may be one. */
function withVariables(_: string, node: JsonSchema | null): unknown {
  if (node?.type !== 'string' || !(node.pattern || Number(node.minLength) > 1)) return node;
  const { type, description, ...form } = node;
  return { type, description, anyOf: [form, { pattern: '\\$\\{' }] };
}

export async function editorSchemaOf(kind: FileKind): Promise<JsonSchema> {
  return kind.editorSchema?.() ?? JSON.parse(JSON.stringify(jsonSchema(await kind.schema(), 'input'), withVariables));
}
