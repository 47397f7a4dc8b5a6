import { z } from 'zod';
import { marksIn } from '../engine/config/marks.ts';
import type { Service } from '../engine/delivery/service.ts';
import { asRetry } from '../engine/delivery/service.ts';
import { escapeUrl } from '../engine/escapes.ts';

/** Shorter text is too common to be taken for a secret. */
const SHORTEST_SECRET = 6;

/** A secret, and the parts of it that a server might quote: an address's path and query, or a header's token. */
function partsOf(secret: string): string[] {
  const path = /^\w+:\/\/[^/]*(.*)/.exec(secret)?.[1] ?? secret;
  const password = /^\w+:\/\/[^/:]*:([^/]*)@/.exec(secret)?.[1] ?? '';
  return [secret, path, password, ...path.split(/[\s/?&=]/).filter((part) => part.length >= 12)];
}

function withoutSecrets(text: string, schema: z.ZodType, destination: object): string {
  return [...marksIn(schema, destination)]
    .flatMap(({ secret, value }) => (secret && typeof value === 'string' ? partsOf(value) : []))
    .filter((part) => part.length >= SHORTEST_SECRET)
    .flatMap((part) => [part, escapeUrl(part)])
    .reduce((rest, part) => rest.replaceAll(part, '***'), text)
    .replace(/\/act\/[\w.-]+/g, '/act/***');
}

/** Ties a service's code to the type of its own settings, and keeps secrets that it quotes off the timeline. */
export function defineService<Shape extends z.ZodRawShape>(
  typed: Service<z.infer<z.ZodObject<Shape>>> & { settings: Shape },
): Service {
  const service = typed as Service;
  const schema = z.object(service.settings);
  return {
    ...service,
    async send(message, sending) {
      const outcome = await service.send(message, sending).catch(asRetry);
      if (outcome.result === 'delivered') return outcome;
      return { ...outcome, reason: withoutSecrets(outcome.reason, schema, sending.destination) };
    },
  };
}
