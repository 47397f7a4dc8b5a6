import { z } from 'zod';
import type { Operation } from './operation.ts';
import { operations } from './operations.ts';
import { operationPath } from './paths.ts';

export type JsonSchema = Record<string, unknown>;

const EXAMPLES: Record<string, string[]> = {
  'tocsin-duration': ['30s', '5m', '2h', '1d'],
  'tocsin-wall-time': ['2026-01-05T09:00'],
  'tocsin-window': ['mon-fri 09:00-17:00'],
};

/** `input` is what a person or client writes, with defaults left open; `output` is what tocsin gives. */
export function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
  return z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ jsonSchema: node }) {
      // Strict clients refuse an array that does not say what it holds.
      if (node.type === 'array' && !node.items) node.items = {};
      // Unicode property escapes are not in every validator's dialect.
      if (node.pattern?.includes('\\p{')) delete node.pattern;
      // Nor do strict validators take a format or a keyword of ours.
      if (node.format && EXAMPLES[node.format]) {
        node.examples = EXAMPLES[node.format];
        delete node.format;
      }
      if (node.format === 'starts_with') delete node.format;
      for (const key of Object.keys(node)) if (key.startsWith('x-')) delete node[key];
    },
  });
}

const body = (schema: JsonSchema): object => ({ content: { 'application/json': { schema } } });

export function openApi(version: string): object {
  const refusal = z.object({ error: z.object({ code: z.string(), message: z.string() }) });
  const paths = Object.entries<Operation>(operations).map(([name, { summary, role, reads, input, output }]) => [
    operationPath(name),
    {
      post: {
        operationId: name,
        summary,
        description: `Needs the ${role} role.${reads ? ' Changes nothing, and also answers GET with its input in the query.' : ''}`,
        tags: [name.split('.')[0]],
        requestBody: body(jsonSchema(input, 'input')),
        responses: {
          200: { description: 'Done', ...body(jsonSchema(output, 'output')) },
          default: { $ref: '#/components/responses/Refusal' },
        },
      },
    },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'tocsin', version },
    security: [{ token: [] }],
    paths: Object.fromEntries(paths),
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        Refusal: { description: 'Refused, with the cause and the fix', ...body(jsonSchema(refusal, 'output')) },
      },
    },
  };
}
