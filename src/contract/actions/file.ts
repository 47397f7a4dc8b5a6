// The shape of a Rootly Edge Connector `actions.yml`.

import { z } from 'zod';
import { mapOf } from '../fields.ts';

export const ROOTLY_EVENTS = [
  'alert.created',
  'alert.updated',
  'alert.acknowledged',
  'alert.resolved',
  'alert.deleted',
  'incident.created',
  'incident.updated',
  'incident.in_triage',
  'incident.mitigated',
  'incident.resolved',
  'incident.cancelled',
  'incident.deleted',
] as const;
export type RootlyEvent = (typeof ROOTLY_EVENTS)[number];

const line = z.string().max(4096);
const scalar = z.union([z.string().max(65_536), z.number(), z.boolean()]);

/** The connector reads a number or a boolean as its text wherever it wants text. */
const text = scalar.transform(String);
const texts = mapOf(z.string().regex(/^[^=\p{Cc}]{1,200}$/u, 'a name is one line, without "="'), text, 200);

const timeout = z.int().min(0).max(86_400);
const sourceType = z.enum(['local', 'git']);

const parameterDefinition = z.strictObject({
  name: z.string().regex(/^[\w.-]{1,100}$/, 'a parameter name is letters, digits, "_", "-" and "."'),
  type: z.enum(['string', 'number', 'boolean', 'list']),
  required: z.boolean().default(false),
  description: line.default(''),
  default: scalar.optional(),
  options: z.array(text).max(500).optional(),
});

const action = z.strictObject({
  name: z.string().trim().max(200).optional(),
  description: line.default(''),
  trigger: line.optional(),
  type: z.enum(['script', 'http']).optional(),
  source_type: sourceType.optional(),
  script: line.optional(),
  http: z
    .strictObject({
      url: z.string().trim().min(1).max(8192),
      method: z
        .string()
        .max(10)
        .toUpperCase()
        .pipe(z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE']))
        .default('POST'),
      headers: texts.default({}),
      params: texts.default({}),
      body: z.string().max(65_536).optional(),
    })
    .optional(),
  git_options: z
    .strictObject({
      url: line.regex(/^[^-\s]\S*$/, "expected a repository's address"),
      branch: text.pipe(line.regex(/^\w[\w./+@-]*$/, 'expected the name of a branch')).default('main'),
      poll_interval_sec: timeout.optional(),
      private_key_path: line.optional(),
      passphrase: text.optional(),
    })
    .optional(),
  parameters: texts.default({}),
  parameter_definitions: z.array(parameterDefinition).max(50).default([]),
  env: texts.default({}),
  flags: texts.default({}),
  args: z.array(text).max(200).default([]),
  timeout: timeout.optional(),
  stdout: line.optional(),
  stderr: line.optional(),
  authorization: z
    .strictObject({
      allowed_teams: z.array(line).max(100).optional(),
      requires_incident_role: z.union([z.boolean(), line, z.array(line).max(20)]).optional(),
      requires_approval: z.boolean().optional(),
    })
    .default({}),
});
export type WrittenAction = z.infer<typeof action>;

export const actionsFile = z.strictObject({
  defaults: z
    .strictObject({ timeout: timeout.optional(), source_type: sourceType.optional(), env: texts.optional() })
    .default({}),
  on: z.record(z.string(), action).default({}),
  callable: z.record(z.string(), action).default({}),
});
export type ActionsFile = z.infer<typeof actionsFile>;
