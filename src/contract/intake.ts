import { z } from 'zod';
import { catalogEntry } from './catalog.ts';
import { labels, mapOf, name, positiveDuration, severity } from './fields.ts';
import { operation } from './operation.ts';

export const rateLimit = z.strictObject({ requests: z.int().min(1).max(1e9), per: positiveDuration });
export type RateLimit = z.infer<typeof rateLimit>;

const inboundEmail = z.strictObject({
  listen: z
    .string()
    .max(300)
    .regex(/^(\[[\da-f:.]+\]|[\w.-]+):\d{1,5}$/i, 'expected HOST:PORT, such as 127.0.0.1:2525')
    .describe('Where the SMTP server listens'),
  domain: z
    .string()
    .regex(/^[\w.-]{1,253}$/, 'expected a domain, such as alerts.example.com')
    .optional()
    .describe('Shown in addresses; mail for any domain is taken'),
  tls: z
    .strictObject({ cert: z.string().min(1).max(4096), key: z.string().min(1).max(4096) })
    .optional()
    .describe('Paths of PEM files; with them, STARTTLS is offered'),
});
export type InboundEmail = z.infer<typeof inboundEmail>;

export const intakeSettings = {
  integration_rate_limit: rateLimit.optional().describe('For each integration that sets no rate_limit'),
  token_rate_limit: rateLimit.optional().describe('For each API token'),
  inbound_email: inboundEmail.optional().describe('Turns on the SMTP server'),
};

declare module './config.ts' {
  interface Settings {
    integration_rate_limit?: RateLimit;
    token_rate_limit?: RateLimit;
    inbound_email?: InboundEmail;
  }
}

export const intakeOperations = {
  'integrations.test': operation({
    summary: 'Show the alerts, route and group that a sample payload would get; changes nothing',
    role: 'editor',
    reads: true,
    input: z.strictObject({
      name,
      payload: z.unknown().describe("A request's body; for email, the whole message as text"),
      transposer: z.string().max(100).optional().describe("A firehydrant integration's own or built-in transposer"),
      headers: mapOf(z.string(), z.string().max(16_384), 100).default({}).describe('For the transposer'),
    }),
    output: z.object({
      title: z.string(),
      message: z.string(),
      link: z.string().nullable(),
      labels,
      team: z.string().nullable(),
      catalog: z.array(catalogEntry),
      alerts: z.array(z.object({ fingerprint: z.string(), status: z.enum(['firing', 'resolved']), severity, labels })),
      acknowledges: z.boolean(),
      route: z.number().nullable().describe('Counted from 1; null for the default route'),
      chain: z.string().nullable(),
      grouping: z.string().nullable().describe('Null when each such payload gets a group of its own'),
      group: z.number().nullable().describe('The open group that it would join, or recover in'),
      signal: z.unknown().describe('What CEL routes see'),
      errors: z.array(z.string()).describe('Each transposer, template or route that failed'),
      debug: z.array(z.string()).describe('What the transposer logged'),
    }),
  }),
};
