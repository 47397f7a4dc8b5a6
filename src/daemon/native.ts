import { z } from 'zod';
import type { HttpRequest } from '../contract/http.ts';
import type { Operation } from '../contract/operation.ts';
import { type OperationName, operations } from '../contract/operations.ts';
import { operationPath } from '../contract/paths.ts';
import type { DaemonEndpoint } from './endpoint.ts';

/** A query has only text; a value is read as JSON when that is what its field takes. */
function inputFromQuery({ input }: Operation, query: HttpRequest['query']): unknown {
  const fields = input instanceof z.ZodObject ? input.shape : {};
  const typed = (name: string, text: unknown): unknown => {
    if (typeof text !== 'string' || !Object.hasOwn(fields, name) || z.safeParse(fields[name], text).success)
      return text;
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  };
  return Object.fromEntries(Object.entries(query).map(([name, text]) => [name, typed(name, text)]));
}

/** One route for each operation in the contract. */
export const nativeEndpoints: DaemonEndpoint[] = Object.entries<Operation>(operations).map(([name, operation]) => ({
  methods: operation.reads ? ['GET', 'POST'] : ['POST'],
  path: operationPath(name),
  access: operation.role,
  async handle(request, { engine, caller }) {
    const input = request.method === 'POST' ? ((await request.body()) ?? {}) : inputFromQuery(operation, request.query);
    return { json: await engine.call(name as OperationName, input, await caller()) };
  },
}));
