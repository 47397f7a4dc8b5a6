import { type JsonSchema, jsonSchema } from '../../contract/schemas.ts';
import { canvasFile } from '../../engine/workflows/canvas-file.ts';
import { nodeKinds } from '../../engine/workflows/nodes/index.ts';
import { triggerKinds } from '../../engine/workflows/triggers/index.ts';

function eachOf(schemas: object, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  return Object.fromEntries(Object.entries(schemas).map(([key, schema]) => [key, change(schema)]));
}

/** A field may be blank or an expression. Text may be unquoted, a number quoted, and a list of one bare. */
function asWritten({ $schema: _, description, ...schema }: JsonSchema): JsonSchema {
  const { type, properties, items } = schema;
  const isText = type === 'string' && !schema.enum;
  const takesText = ['number', 'integer', 'array'].includes(String(type));
  const own = {
    ...schema,
    ...(isText && { type: ['string', 'number', 'boolean'] }),
    properties: properties && eachOf(properties, asWritten),
    items: items && asWritten(items as JsonSchema),
  };
  return { description, anyOf: [own, { type: ['string', 'null'], pattern: takesText ? undefined : '\\{\\{' }] };
}

/** The canvas, with each component's own fields, so that an editor offers them once `component` is typed. */
export function canvasSchema(): JsonSchema {
  const kinds = [...triggerKinds, ...nodeKinds];
  const schema = jsonSchema(canvasFile, 'input');
  const allOf = kinds.map(({ name, aliases = [], about, fields }) => {
    const properties = eachOf(jsonSchema(fields, 'input').properties ?? {}, asWritten);
    const configuration = { description: about, type: ['object', 'null'], properties };
    return {
      if: { type: 'object', required: ['component'], properties: { component: { enum: [name, ...aliases] } } },
      // biome-ignore lint/suspicious/noThenProperty: JSON Schema's keyword
      then: { type: 'object', properties: { configuration } },
    };
  });
  // A component that tocsin lacks is only a warning, so the names are offered and not required.
  const component = { examples: kinds.map(({ name }) => name) };
  const nodes = { items: { properties: { component }, allOf } };
  return { ...schema, allOf: [{ properties: { spec: { properties: { nodes } } } }] };
}
